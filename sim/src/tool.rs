//! Runs the external programs. Shared with `lrc-bsp`; not part of the stable interface.
//!
//! Each runs in a scratch folder on files with fixed names, so no user's path is ever in a script.

use crate::Error;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug)]
pub struct Tool {
    pub name: &'static str,
    debian: &'static str,
    homebrew: &'static str,
}

const fn tool(name: &'static str, debian: &'static str, homebrew: &'static str) -> Tool {
    Tool { name, debian, homebrew }
}

pub const YOSYS: Tool = tool("yosys", "yosys", "yosys");
pub const ABC: Tool = tool("yosys-abc", "yosys", "yosys");
pub const NEXTPNR: Tool = tool("nextpnr-ice40", "nextpnr-ice40", "nextpnr-ice40");
pub const ICEPACK: Tool = tool("icepack", "fpga-icestorm", "icestorm");
pub const ICEUNPACK: Tool = tool("iceunpack", "fpga-icestorm", "icestorm");
pub const ICEPROG: Tool = tool("iceprog", "fpga-icestorm", "icestorm");
pub const ICEBOX_VLOG: Tool = tool("icebox_vlog", "fpga-icestorm fpga-icestorm-chipdb", "icestorm");
pub const IVERILOG: Tool = tool("iverilog", "iverilog", "icarus-verilog");
pub const VVP: Tool = tool("vvp", "iverilog", "icarus-verilog");
pub const VERILATOR: Tool = tool("verilator", "verilator", "verilator");

/// The program called `name` on the `PATH`.
pub fn on_path(name: &str) -> Option<PathBuf> {
    which::which(name).ok()
}

impl Tool {
    /// The program itself, or else its YoWASP build.
    pub fn find(self) -> Result<PathBuf, Error> {
        let Self { name, debian, homebrew } = self;
        on_path(name).or_else(|| on_path(&format!("yowasp-{name}"))).ok_or_else(|| {
            Error::Tool(format!("{name} is not on the PATH; install it with `apt-get install {debian}` or `brew install {homebrew}`"))
        })
    }
}

/// A folder that is deleted when dropped.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Result<Self, Error> {
        tempfile::Builder::new()
            .prefix("lrc-")
            .tempdir()
            .map(Self)
            .map_err(Error::file(&std::env::temp_dir()))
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
        let failed = |cause: String| Error::Tool(format!("{} failed: {cause}", tool.name));
        let cannot_run = |error: std::io::Error| failed(format!("{error}; try reinstalling it"));
        let file = File::create(self.path(log)).map_err(Error::file(&self.path(log)))?;
        let mut command = Command::new(tool.find()?);
        command.args(arguments).current_dir(self.0.path()).stdin(Stdio::null());
        // yosys cannot hand ABC a temporary folder with a space in its path.
        command.env("TMPDIR", ".");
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
