//! Verilog identifiers: checking the user's, and choosing the nets'.

use crate::Error;
use std::collections::HashSet;

/// Reserved in Verilog-2005 or SystemVerilog, since many tools read `.v` files as the latter.
const KEYWORDS: &str = "accept_on alias always always_comb always_ff always_latch and assert assign assume \
    automatic before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle \
    checker class clocking cmos config const constraint context continue cover covergroup coverpoint cross \
    deassign default defparam design disable dist do edge else end endcase endchecker endclass endclocking \
    endconfig endfunction endgenerate endgroup endinterface endmodule endpackage endprimitive endprogram \
    endproperty endsequence endspecify endtable endtask enum event eventually expect export extends extern \
    final first_match for force foreach forever fork forkjoin function generate genvar global highz0 highz1 if \
    iff ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input inside \
    instance int integer interconnect interface intersect join join_any join_none large let liblist library \
    local localparam logic longint macromodule mailbox matches medium modport module nand negedge nettype new \
    nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge \
    primitive priority process program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect \
    pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg reject_on release \
    repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until \
    s_until_with scalared semaphore sequence shortint shortreal showcancelled signed small soft solve specify \
    specparam static string strong strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on \
    table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand \
    trior trireg type typedef union unique unique0 unsigned until until_with untyped use uwire var vectored \
    virtual void wait wait_order wand weak weak0 weak1 while wildcard wire with within wor xnor xor";

/// Verilator hashes longer names, and then warns that the file's name differs.
const LONGEST_NAME: usize = 127;

fn is_keyword(name: &str) -> bool {
    KEYWORDS.split_whitespace().any(|keyword| keyword == name)
}

/// The identifiers in use in one module.
pub(super) struct Names(HashSet<String>);

impl Names {
    pub fn new(module: &str, ports: impl Iterator<Item = &'static str>) -> Result<Self, Error> {
        let mut taken: HashSet<String> = ports.chain(["clk"]).map(str::to_owned).collect();
        let is_identifier = module.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
            && module.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
        let problem = if !is_identifier {
            "use ASCII letters, digits and _, and do not start with a digit"
        } else if module.len() > LONGEST_NAME {
            "it is longer than 127 characters; shorten it"
        } else if is_keyword(module) {
            "it is a Verilog or SystemVerilog keyword; choose another"
        } else if !taken.insert(module.to_owned()) {
            "one of its ports has that name; choose another"
        } else {
            return Ok(Self(taken));
        };
        Err(Error::new(format!("{module:?} cannot name the module: {problem}")))
    }

    /// A new identifier that resembles the dotted `path`.
    pub fn claim(&mut self, path: &str) -> String {
        let stem = path.replace('.', "_");
        let mut name = stem.clone();
        let mut count = 1;
        while is_keyword(&name) || !self.0.insert(name.clone()) {
            count += 1;
            name = format!("{stem}_{count}");
        }
        name
    }
}
