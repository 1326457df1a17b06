//! The `lrc` command as its users run it, and the manual that describes it.

mod accounts;
mod board;
mod data;
mod docs;
mod doubts;
mod flow;
mod frames;
mod identify;
mod line_diagram;
mod link;
mod logs;
mod messages;
mod own_top;
#[cfg(unix)]
mod port;
mod released;
mod support;
mod timing_diagram;
