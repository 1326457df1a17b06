//! Keeps the manual true. `make docs` rewrites what these tests find stale.

use crate::support::{Folder, run};
use crate::timing_diagram::timing_diagram;
use lrc_hdl::model::protocol::Protocol;
use lrc_hdl::{Core, Optimize, OptionInfo};
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn pages() -> Vec<PathBuf> {
    let files =
        ["docs", "docs/cores"].into_iter().flat_map(|folder| std::fs::read_dir(root().join(folder)).unwrap());
    let pages = files
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.chain([root().join("README.md")]).collect()
}

/// Replaces what lies between each `open` and the next `close`.
fn rewrite(text: &str, open: &str, close: &str, mut fresh: impl FnMut(&str) -> String) -> String {
    let mut pieces = text.split(open);
    let start = pieces.next().unwrap().to_owned();
    pieces
        .map(|piece| piece.split_once(close).unwrap())
        .fold(start, |page, (old, rest)| page + open + &fresh(old) + close + rest)
}

fn table(head: &str, rows: impl Iterator<Item = String>) -> String {
    format!(
        "| {head} |\n|{}\n{}",
        " --- |".repeat(head.split('|').count()),
        rows.map(|row| format!("| {row} |\n")).collect::<String>()
    )
}

fn option_table<'a>(options: impl Iterator<Item = &'a OptionInfo>) -> String {
    let row = |option: &OptionInfo| {
        format!("`--{} {}` | {}", option.name, option.value.replace('|', "\\|"), option.about)
    };
    table("option | meaning", options.map(row))
}

fn reference_sections(name: &str) -> String {
    if name == "frames" {
        return option_table(Core::protocol_options().filter(|option| option.is_frame_choice()));
    }
    if name == "protocols" {
        let row = |each: Protocol| format!("`{}` | {}", each.name(), each.leaves_out().unwrap());
        return table("protocol | what its devices also send", Protocol::all().into_iter().map(row));
    }
    let core = Core::new(name, &[]).unwrap();
    let goal = if core.optimize() == Optimize::Area { "speed" } else { "area" };
    let other = Core::new(name, &[("optimize", goal)]).unwrap();
    let options = match core.options().find(|option| option.name == "protocol") {
        Some(_) => {
            option_table(core.options().filter(|option| !option.is_frame_choice()))
                + "\nIt also takes every [option that describes a frame](../frames.md#the-options).\n"
        }
        None => option_table(core.options()),
    };
    let optional = [
        (&[("lanes", "2")][..], "Widths are for `--lanes 2`; one lane has no `tkeep`."),
        (
            &[("baud-port", "yes"), ("driver-enable", "yes")],
            "`clocks_per_bit` and `de` are there only with their options.",
        ),
        (&[("baud-port", "yes")], "`clocks_per_bit` is there only with `--baud-port yes`."),
    ];
    let with_every_port =
        optional.into_iter().find_map(|(options, note)| Some((Core::new(name, options).ok()?, note)));
    let (shown, note) = with_every_port.unwrap_or((core.clone(), "Widths are for the default options."));
    let port = |port: lrc_hdl::Port| {
        format!(
            "`{}` | {} | {} | {}",
            port.name,
            if port.is_input { "in" } else { "out" },
            port.width,
            port.about
        )
    };
    format!(
        "## Options\n\n{options}\n## Ports\n\nBesides `clk`, and under the [common rules](../verilog.md#ports). {note}\n\n{}\n## Timing\n\n{}\n\
         ## Latency\n\nWith the default options: {}\n\nWith `--optimize {goal}`: {}\n",
        table("port | direction | width | meaning", shown.circuit().ports().into_iter().map(port)),
        timing_diagram(name),
        core.timing(),
        other.timing(),
    )
}

/// Runs a `console` block's commands. A block that shows no output need only succeed.
fn transcript(here: &Folder, block: &str) -> String {
    let shows_output = block.lines().any(|line| !line.starts_with("$ "));
    let rerun = |line: &str| {
        let ran = run(here.command("sh").args(["-c", &line[2..]]), b"");
        assert!(ran.status <= i32::from(shows_output), "{line}: {ran:?}");
        format!("{line}\n{}", if shows_output { &ran.out } else { "" })
    };
    block.lines().filter(|line| line.starts_with("$ ")).map(rerun).collect()
}

#[test]
#[ignore = "slow; `make test-full` runs it"]
fn commands_and_generated_sections_are_as_the_manual_shows() {
    for page in pages() {
        let (here, old) = (Folder::new(), std::fs::read_to_string(&page).unwrap());
        here.tool("iceprog", "test -s \"$1\"");
        // A block that begins with its file's name is there for the page's commands.
        for (language, comment) in [("verilog", "// "), ("toml", "# ")] {
            for rest in old.split(&format!("```{language}\n{comment}")).skip(1) {
                let block = rest.split("```").next().unwrap();
                here.write(block.lines().next().unwrap(), format!("{comment}{block}"));
            }
        }
        let name = page.file_stem().unwrap().to_str().unwrap();
        let new = rewrite(&old, "<!-- generated -->\n", "<!-- end -->", |_| reference_sections(name));
        let new = rewrite(&new, "```console\n", "```", |block| transcript(&here, block));
        if std::env::var_os("LRC_UPDATE").is_some() {
            std::fs::write(&page, &new).unwrap();
        } else if let Some((shown, real)) =
            old.lines().chain([""]).zip(new.lines().chain([""])).find(|(shown, real)| shown != real)
        {
            panic!("{} is stale; run `make docs`\nit shows: {shown}\nbut it is: {real}", page.display());
        }
    }
}

#[test]
fn every_core_has_a_page_in_the_one_order() {
    for core in Core::all() {
        let page = std::fs::read_to_string(root().join(format!("docs/cores/{}.md", core.name()))).unwrap();
        let headings: Vec<&str> = page.lines().filter_map(|line| line.strip_prefix("## ")).collect();
        assert_eq!(
            headings,
            ["Purpose", "Options", "Ports", "Timing", "Latency", "Corner cases"],
            "{}",
            core.name()
        );
        assert!(
            page.split("## Options").next().unwrap().contains('►'),
            "{} has no block diagram",
            core.name()
        );
    }
}

#[test]
fn every_protocol_is_in_the_table() {
    let page = std::fs::read_to_string(root().join("docs/protocols.md")).unwrap();
    let written = page.split("<!-- generated -->").next().unwrap();
    for protocol in Protocol::all() {
        assert!(written.contains(&format!("| `{}`", protocol.name())), "{}", protocol.name());
    }
}

#[test]
fn every_link_leads_somewhere() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        for link in text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.parent().unwrap().join(file) };
            let is_anchor = |line: &str| {
                let heading = line.trim_start_matches('#').trim().to_lowercase();
                line.starts_with('#')
                    && heading.replace(' ', "-").replace(['\'', '?', ',', '.'], "") == anchor
            };
            let leads = match anchor {
                "" => target.exists(),
                _ => std::fs::read_to_string(&target).is_ok_and(|text| text.lines().any(is_anchor)),
            };
            assert!(leads || link.starts_with("https://"), "{}: {link}", page.display());
        }
    }
}

#[test]
fn the_readme_repeats_figures_of_the_speed_page() {
    let [readme, speed] =
        ["README.md", "docs/speed.md"].map(|page| std::fs::read_to_string(root().join(page)).unwrap());
    let table = readme.split("<!-- figures -->\n").nth(1).unwrap().split("<!-- end").next().unwrap();
    let rows: Vec<Vec<&str>> =
        table.lines().skip(2).map(|row| row.split('|').map(str::trim).collect()).collect();
    assert!(!rows.is_empty());
    for row in rows {
        let ours = speed.lines().find(|line| line.starts_with(&format!("| {} |", row[1]))).unwrap();
        let ours: Vec<&str> = ours.split('|').map(str::trim).collect();
        assert_eq!((row[2], row[3]), (ours[2], ours[7]), "run `make figures`");
        let is_peer = |peer: &lrc_bsp::Peer| {
            row[4..7] == [peer.name, &peer.logic_cells.to_string(), &peer.megahertz.to_string()]
        };
        assert!(row[4].is_empty() || lrc_bsp::PEERS.iter().any(is_peer), "{row:?}");
    }
}
