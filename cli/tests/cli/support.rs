use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

pub const LRC: &str = env!("CARGO_BIN_EXE_lrc");

/// An empty folder to work in, with a space and an accent in its path.
pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 0, "{self:?}");
        self.out
    }

    #[track_caller]
    pub fn says(self, status: i32, text: &str) {
        assert!(
            self.status == status && (self.out.contains(text) || self.err.contains(text)),
            "wanted {status} and {text:?}: {self:?}"
        );
    }

    #[track_caller]
    pub fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("lrc é ").tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// A stand-in for a tool, found before the real one.
    pub fn tool(&self, name: &str, script: &str) {
        std::fs::create_dir_all(self.path("bin")).unwrap();
        // Were this process to hold the file open, a parallel test's fork could keep it from running.
        let install = Command::new("sh")
            .args(["-c", "printf '#!/bin/sh\\n%s\\n' \"$1\" > \"$0\" && chmod +x \"$0\""])
            .arg(self.path("bin").join(name))
            .arg(script)
            .status();
        assert!(install.unwrap().success());
    }

    pub fn command(&self, program: &str) -> Command {
        let ours = [self.path("bin"), Path::new(LRC).parent().unwrap().to_owned()];
        let path = std::env::join_paths(
            ours.into_iter().chain(std::env::split_paths(&std::env::var_os("PATH").unwrap())),
        )
        .unwrap();
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("PATH", path).env("TMPDIR", self.0.path());
        command
    }

    /// Runs `lrc` with arguments quoted as for a shell.
    pub fn lrc(&self, arguments: &str) -> Ran {
        self.piping(b"", arguments)
    }

    pub fn piping(&self, input: &[u8], arguments: &str) -> Ran {
        run(self.command(LRC).args(shlex::split(arguments).unwrap()), input)
    }

    /// Runs `lrc` with only the stand-ins on its `PATH`.
    pub fn lrc_without_tools(&self, arguments: &str) -> Ran {
        run(self.command(LRC).env("PATH", self.path("bin")).args(shlex::split(arguments).unwrap()), b"")
    }
}

/// Each frame as a line of hex, just as `lrc` prints it.
pub fn lines(frames: &[impl AsRef<[u8]>]) -> String {
    let line =
        |frame: &[u8]| frame.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ") + "\n";
    frames.iter().map(AsRef::as_ref).map(line).collect()
}

/// Starts `command` with a pipe on each of its three streams.
pub fn start(command: &mut Command) -> Child {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

pub fn run(command: &mut Command, input: &[u8]) -> Ran {
    let mut child = start(command);
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.to_vec());
    std::thread::spawn(move || stdin.write_all(&input));
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Ran { status: output.status.code().unwrap(), out, err }
}
