//! Runs the external programs. Shared with `lrc-bsp`; not part of the stable interface.
//!
//! Each runs in a scratch folder on files with fixed names, so no user's path is ever in a script.

use crate::Error;
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug)]
pub struct Tool {
    pub name: &'static str,
    /// What some systems call it instead.
    aliases: &'static [&'static str],
    /// The oldest version that will do, if that matters.
    oldest: Option<[u32; 2]>,
    debian: &'static str,
    homebrew: &'static str,
}

const fn tool(name: &'static str, debian: &'static str, homebrew: &'static str) -> Tool {
    Tool { name, aliases: &[], oldest: None, debian, homebrew }
}

pub const YOSYS: Tool = Tool { oldest: Some([0, 18]), ..tool("yosys", "yosys", "yosys") };
pub const ABC: Tool = Tool { aliases: &["abc", "berkeley-abc"], ..tool("yosys-abc", "yosys", "yosys") };
pub const NEXTPNR: Tool =
    Tool { oldest: Some([0, 1]), ..tool("nextpnr-ice40", "nextpnr-ice40", "nextpnr-ice40") };
pub const ICEPACK: Tool = tool("icepack", "fpga-icestorm", "icestorm");
pub const ICEUNPACK: Tool = tool("iceunpack", "fpga-icestorm", "icestorm");
pub const ICEBOX_VLOG: Tool = tool("icebox_vlog", "fpga-icestorm fpga-icestorm-chipdb", "icestorm");
pub const IVERILOG: Tool = tool("iverilog", "iverilog", "icarus-verilog");
pub const VVP: Tool = tool("vvp", "iverilog", "icarus-verilog");
pub const VERILATOR: Tool = tool("verilator", "verilator", "verilator");

/// The program called `name` on the `PATH`.
pub fn on_path(name: &str) -> Option<PathBuf> {
    which::which(name).ok()
}

/// The version that `program` gives, such as `0.23`. A build from git may give none.
fn version_of(program: &Path) -> Option<String> {
    static KNOWN: Mutex<BTreeMap<PathBuf, Option<String>>> = Mutex::new(BTreeMap::new());
    let ask = || {
        let output = Command::new(program).arg("-V").stdin(Stdio::null()).output().ok()?;
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        let is_version =
            |word: &&str| word.contains('.') && word.starts_with(|first: char| first.is_ascii_digit());
        text.split([' ', '-', '(', ')', '\n']).find(is_version).map(str::to_owned)
    };
    KNOWN.lock().unwrap_or_else(PoisonError::into_inner).entry(program.to_owned()).or_insert_with(ask).clone()
}

impl Tool {
    /// The program itself, or else its YoWASP build: the first that is new enough.
    pub fn find(self) -> Result<PathBuf, Error> {
        let Self { name, aliases, debian, homebrew, .. } = self;
        let stand_in = format!("yowasp-{name}");
        let mut refusal = None;
        for program in [&[name], aliases, &[&stand_in]].concat().into_iter().filter_map(on_path) {
            match self.refuse_if_old(&program) {
                Ok(()) => return Ok(program),
                Err(too_old) => refusal = refusal.or(Some(too_old)),
            }
        }
        Err(Error::Tool(refusal.unwrap_or_else(|| {
            format!("{name} is not on the PATH; install it with `apt-get install {debian}` or `brew install {homebrew}`")
        })))
    }

    fn refuse_if_old(self, program: &Path) -> Result<(), String> {
        let Some((oldest @ [major, minor], version)) =
            self.oldest.and_then(|oldest| Some((oldest, version_of(program)?)))
        else {
            return Ok(());
        };
        let numbers = version
            .split(|letter: char| !letter.is_ascii_digit())
            .map_while(|number| number.parse::<u32>().ok());
        if numbers.ge(oldest) {
            return Ok(());
        }
        Err(format!(
            "{0} {version} at {1} is too old: {major}.{minor} or newer is needed. Upgrade it, or run `pip install yowasp-{0}`",
            self.name,
            program.display()
        ))
    }

    /// Its version, or `unknown`.
    pub fn version(self) -> Result<String, Error> {
        Ok(version_of(&self.find()?).unwrap_or_else(|| "unknown".to_owned()))
    }
}

/// The folders of every [`Scratch`] that is alive.
static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(vec![]);

fn folders() -> MutexGuard<'static, Vec<PathBuf>> {
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A signal skips every `drop`. This deletes the scratch folders, and lets no more be made before `exit` is over.
pub fn clean_up_and(exit: impl FnOnce()) {
    let folders = folders();
    for folder in folders.iter() {
        // A tool may still be writing there.
        let _ = (0..10).find(|_| fs::remove_dir_all(folder).is_ok());
    }
    exit();
}

/// A folder that is deleted when dropped.
pub struct Scratch(tempfile::TempDir);

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut folders = folders();
        let _ = fs::remove_dir_all(self.0.path());
        folders.retain(|folder| folder != self.0.path());
    }
}

impl Scratch {
    pub fn new() -> Result<Self, Error> {
        Self::within(&std::env::temp_dir())
    }

    pub fn within(parent: &Path) -> Result<Self, Error> {
        let mut folders = folders();
        let folder =
            tempfile::Builder::new().prefix("lrc-").tempdir_in(parent).map_err(Error::file(parent))?;
        folders.push(folder.path().to_owned());
        Ok(Self(folder))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<(), Error> {
        fs::write(self.path(name), contents).map_err(Error::file(&self.path(name)))
    }

    pub fn read(&self, name: &str) -> Result<String, Error> {
        let bytes = fs::read(self.path(name)).map_err(Error::file(&self.path(name)))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// Runs `tool` here and gives what it printed, which is also left in `TOOL.log`.
    pub fn run(&self, tool: Tool, arguments: &[impl AsRef<OsStr>]) -> Result<String, Error> {
        self.run_logged(tool, arguments, &format!("{}.log", tool.name), None).map(Option::unwrap_or_default)
    }

    /// The same with a log of another name. Gives nothing if it had to be stopped at `limit`.
    pub fn run_logged(
        &self,
        tool: Tool,
        arguments: &[impl AsRef<OsStr>],
        log: &str,
        limit: Option<Duration>,
    ) -> Result<Option<String>, Error> {
        self.run_from(None, tool, arguments, log, limit)
    }

    /// The same, with another working folder than this one.
    pub fn run_from(
        &self,
        folder: Option<&Path>,
        tool: Tool,
        arguments: &[impl AsRef<OsStr>],
        log: &str,
        limit: Option<Duration>,
    ) -> Result<Option<String>, Error> {
        let failed = |cause: String| Error::Tool(format!("{} failed: {cause}", tool.name));
        let cannot_run = |error: std::io::Error| failed(format!("{error}; try reinstalling it"));
        let file = File::create(self.path(log)).map_err(Error::file(&self.path(log)))?;
        let mut command = Command::new(tool.find()?);
        command.args(arguments).current_dir(folder.unwrap_or(self.0.path())).stdin(Stdio::null());
        // yosys hands ABC its temporary folder through a shell, so that path must be plain.
        let is_plain = |path: &&Path| {
            path.to_string_lossy()
                .chars()
                .all(|letter| letter.is_ascii_alphanumeric() || "/._-".contains(letter))
        };
        command.env("TMPDIR", folder.and(Some(self.0.path()).filter(is_plain)).unwrap_or(Path::new(".")));
        let mut child =
            command.stdout(file.try_clone().map_err(cannot_run)?).stderr(file).spawn().map_err(cannot_run)?;
        let started = Instant::now();
        while let Some(limit) = limit
            && child.try_wait().map_err(cannot_run)?.is_none()
        {
            if started.elapsed() > limit {
                child.kill().and_then(|()| child.wait()).map_err(cannot_run)?;
                return Ok(None);
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        let (status, output) = (child.wait().map_err(cannot_run)?, self.read(log)?);
        if !status.success() {
            let lines: Vec<&str> = output.lines().collect();
            return Err(failed(format!(
                "{status}. It ended with:\n{}",
                lines[lines.len().saturating_sub(12)..].join("\n")
            )));
        }
        Ok(Some(output))
    }
}

/// yosys's simulation models of the iCE40's cells.
pub fn ice40_cell_models() -> Result<String, Error> {
    let log = Scratch::new()?.run(YOSYS, &["-p", "read_verilog -lib +/ice40/cells_sim.v"])?;
    let path =
        log.split(['`', '\'']).find(|quoted| quoted.starts_with('/') && quoted.ends_with("cells_sim.v"));
    let path = PathBuf::from(path.ok_or_else(|| {
        Error::Tool("yosys did not say where its cell models are; install a native build".into())
    })?);
    fs::read_to_string(&path).map_err(Error::file(&path))
}
