//! `lrc verilog`

use crate::core_args::Options;
use crate::failure::{Failure, Outcome, Verdict};
use crate::output::{print, refuse_if_taken, write_file};
use crate::progress::note;
use lrc_hdl::Core;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  lrc verilog append --check crc-32/iso-hdlc --lanes 4 --name add_fcs -o add_fcs.v"
)]
pub struct Args {
    /// A core from `lrc list`
    core: String,
    /// The module's name (default: one that is unique to the core and its options)
    #[arg(long, value_name = "MODULE")]
    name: Option<String>,
    /// Write to this file, or to MODULE.v in this folder (default: standard output)
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also write a FuseSoC .core file beside the Verilog, which then goes to MODULE.v by default
    #[arg(long)]
    fusesoc: bool,
    #[command(flatten)]
    options: Options,
}

const SIGNATURE: &str = "Made by lrc-hdl";

pub fn run(args: &Args) -> Outcome {
    let core = args.options.core(&args.core)?;
    let module = core.verilog_named(args.name.as_ref().unwrap_or(&core.module_name()))?;
    let own_name = format!("{}.v", module.name());
    let (path, is_named) = match args.output.as_deref().filter(|path| *path != Path::new("-")) {
        Some(folder) if folder.is_dir() => (folder.join(own_name), false),
        Some(file) => (file.to_owned(), true),
        None if args.fusesoc => (own_name.into(), false),
        None => return print(module.text()).map(|()| Verdict::Fine),
    };
    let core_file = args.fusesoc.then(|| path.with_extension("core"));
    if core_file.as_ref() == Some(&path) {
        return Err(Failure::usage(
            "-o names the Verilog, and the .core file goes beside it; end its name in .v",
        ));
    }
    // If either file is refused, neither is written.
    core_file
        .iter()
        .chain((!is_named).then_some(&path))
        .try_for_each(|ours| refuse_if_taken(ours, SIGNATURE))?;
    write_file(&path, module.text())?;
    note(&format!("wrote {}, module {}", path.display(), module.name()));
    if let Some(core_file) = core_file {
        write_file(&core_file, &capi2(&core, module.name(), &path))?;
        note(&format!("wrote {}", core_file.display()));
    }
    Ok(Verdict::Fine)
}

fn capi2(core: &Core, module: &str, verilog: &Path) -> String {
    let quoted = |text: &str| serde_json::Value::from(text).to_string();
    let file = verilog.file_name().unwrap_or_default().to_string_lossy();
    // Verilator expects a file to be named after its module; the user has chosen otherwise.
    let naming = if file == format!("{module}.v") { "" } else { ", -Wno-DECLFILENAME" };
    let (version, purpose, file, top) =
        (env!("CARGO_PKG_VERSION"), quoted(core.purpose()), quoted(&file), quoted(module));
    format!(
        "CAPI=2:
# {SIGNATURE} {version} with: lrc verilog {core} --fusesoc
name: lrc-hdl:cores:{module}:{version}
description: {purpose}

filesets:
  rtl:
    files: [{file}]
    file_type: verilogSource-2005

targets:
  default: &default
    filesets: [rtl]
    toplevel: {top}
  lint:
    <<: *default
    flow: lint
    flow_options:
      tool: verilator
      verilator_options: [-Wall{naming}]
"
    )
}
