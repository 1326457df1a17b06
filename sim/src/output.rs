//! The one rule for every file that `lrc` writes. Shared with `lrc-bsp`; not part of the stable interface.
//!
//! It never replaces an input. It replaces a file that the user did not name only if that is as `lrc` wrote it.

use crate::Error;
use lrc_hdl::seal::is_intact;
use std::fs;
use std::path::{Path, PathBuf};

/// Why a file that is already there may go.
#[derive(Clone, Copy, PartialEq)]
pub enum Right {
    /// The user gave its name.
    Named,
    /// It has our seal, and is unchanged.
    Ours,
    /// A release from before the seal wrote it. Whether it has been edited is not known, so it is kept under another name.
    Earlier,
    /// It may not.
    None,
}

impl Right {
    /// For a text file whose name we chose. Releases from before the seal put `signature` in it.
    pub fn over_text(path: &Path, signature: Option<&str>) -> Self {
        let text = String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned();
        match is_intact(&text) {
            Some(true) => Self::Ours,
            None if signature.is_some_and(|signature| text.contains(signature)) => Self::Earlier,
            _ => Self::None,
        }
    }
}

/// Makes sure that each of `outputs` may be written, and says which files it has moved aside. If one is refused,
/// it touches none.
pub fn claim(inputs: &[&Path], outputs: &[(&Path, Right)]) -> Result<Vec<String>, Error> {
    let is_same =
        |one: &Path, other: &Path| one == other || same_file::is_same_file(one, other).unwrap_or(false);
    for (at, (path, right)) in outputs.iter().enumerate() {
        let problem = if inputs.iter().any(|input| is_same(input, path)) {
            "is the input; write to another file or folder"
        } else if outputs[..at].iter().any(|(earlier, _)| is_same(earlier, path)) {
            "would be written twice; give each output a name of its own"
        } else if *right == Right::None && path.symlink_metadata().is_ok() {
            "is in the way, and is not as lrc wrote it; move it, or write elsewhere"
        } else {
            continue;
        };
        return Err(Error::Request(format!("{} {problem}", path.display())));
    }
    let earlier = outputs.iter().filter(|(path, right)| *right == Right::Earlier && path.is_file());
    earlier.map(|(path, _)| move_aside(path)).collect()
}

fn move_aside(path: &Path) -> Result<String, Error> {
    let mut aside = path.as_os_str().to_owned();
    while Path::new(&aside).symlink_metadata().is_ok() {
        aside.push(".old");
    }
    let aside = PathBuf::from(aside);
    fs::rename(path, &aside).map_err(Error::file(path))?;
    Ok(format!("an earlier lrc wrote {}; it is now {}", path.display(), aside.display()))
}
