//! Lists the files in `protocols`, so that each becomes a named protocol with no line of Rust.

use std::path::PathBuf;
use std::{env, fs, io};

/// Rust for a table of the name and the text of each protocol file in `folder`.
fn table(folder: &str) -> io::Result<String> {
    let mut names = vec![];
    for entry in fs::read_dir(folder)? {
        names.extend(
            entry?.file_name().to_str().and_then(|file| file.strip_suffix(".toml")).map(str::to_owned),
        );
    }
    names.sort();
    let row = |name: &String| {
        let path = format!("/{folder}/{name}.toml");
        format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),\n")
    };
    Ok(format!("&[\n{}]\n", names.iter().map(row).collect::<String>()))
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=protocols");
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    fs::write(out.join("named.rs"), table("protocols")?)?;
    fs::write(out.join("former.rs"), table("protocols/former")?)
}
