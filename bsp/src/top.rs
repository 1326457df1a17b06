//! A user's own Verilog, on a board.

use crate::Board;
use crate::flow::{Built, Flow};
use lrc_sim::Error;
use std::fs;
use std::path::{Path, PathBuf};

/// yosys would run a file of another kind as a script.
fn source(file: &PathBuf) -> Result<PathBuf, Error> {
    if !file.extension().is_some_and(|kind| kind == "v" || kind == "sv") || file.is_dir() {
        return Err(Error::Request(format!(
            "{} is not a Verilog file; give files whose names end in .v or .sv",
            file.display()
        )));
    }
    fs::File::open(file).map_err(Error::file(file))?;
    // yosys would take such a name for an option, or for a file of its own.
    let is_misleading = file.to_string_lossy().starts_with(['-', '+', '~', '<', '"']);
    Ok(if is_misleading { Path::new(".").join(file) } else { file.clone() })
}

/// Builds `files` for `board`. The top module is named after the first, and so is all that is written to `out`.
///
/// # Errors
/// If a file cannot be read, a port has no pin, a tool is missing or fails, a core was made for another clock,
/// or the design misses timing.
#[doc(hidden)]
pub fn build_top(
    board: &Board,
    files: &[PathBuf],
    out: &Path,
    mut report: impl FnMut(&str, &str),
) -> Result<Built, Error> {
    let sources = files.iter().map(source).collect::<Result<Vec<_>, _>>()?;
    let top = files.first().and_then(|first| first.file_stem()).unwrap_or_default().to_string_lossy();
    if !top.starts_with(|first: char| !first.is_ascii_digit())
        || !top.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
    {
        return Err(Error::Request(format!(
            "the top module is named after the first file, and {top:?} cannot name a module; name the file after its module"
        )));
    }
    let inputs: Vec<&Path> = files.iter().chain(&board.pcf_file).map(PathBuf::as_path).collect();
    Flow::new(&top, out, &inputs, false, &mut report)?.implement_files(board, &sources)
}
