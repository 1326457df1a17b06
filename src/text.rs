//! Users' text: how a file is encoded, and the names that come from one. Not part of the stable interface.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

/// Turns a file's bytes into text, a piece at a time. They are UTF-8, unless a byte-order mark says otherwise.
pub struct Decoder(encoding_rs::Decoder);

impl Default for Decoder {
    fn default() -> Self {
        Self(encoding_rs::UTF_8.new_decoder())
    }
}

impl Decoder {
    /// The text of the next `bytes`, which may be the last.
    pub fn decode(&mut self, bytes: &[u8], is_last: bool) -> String {
        let mut text = String::with_capacity(3 * bytes.len() + 16);
        let _ = self.0.decode_to_string(bytes, &mut text, is_last);
        text
    }
}

/// The text of a whole file.
pub fn decode(bytes: &[u8]) -> String {
    Decoder::default().decode(bytes, true)
}

/// The length of the byte-order mark that `bytes` start with: 3 for UTF-8, and 2 for UTF-16.
pub fn mark_length(bytes: &[u8]) -> Option<usize> {
    encoding_rs::Encoding::for_bom(bytes).map(|(_, length)| length)
}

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

pub(crate) fn is_verilog_keyword(name: &str) -> bool {
    KEYWORDS.split_whitespace().any(|keyword| keyword == name)
}

/// Words of C++ and SystemC that a message and a value could spell. Verilator warns of a port with such a name.
const CPP_WORDS: &str = "and_eq atomic_cancel atomic_commit atomic_noexcept bit_vector const_cast const_iterator \
    const_reference dynamic_cast not_eq or_eq reinterpret_cast sc_clock sc_in sc_inout sc_out sc_signal sensitive_neg \
    sensitive_pos static_assert static_cast thread_local transaction_safe transaction_safe_dynamic type_info xor_eq";

pub(crate) fn is_cpp_word(name: &str) -> bool {
    name.ends_with("_t") || CPP_WORDS.split_whitespace().any(|word| word == name)
}

/// Some tool takes a comment for an order if it begins with one of these.
const DIRECTIVES: [&str; 9] =
    ["verilator", "synopsys", "synthesis", "pragma", "cadence", "ambit", "altera", "exemplar", "quartus"];

/// `verilog`, with a mark before each `//` comment that a user's name has made look like an order.
pub fn without_directives(verilog: &str) -> String {
    let harmless = |line: &str| {
        let (code, comment) = line.split_once("//")?;
        let words = comment.trim_start();
        let indent = (comment.len() - words.len()).saturating_sub(2).max(1);
        let is_order = DIRECTIVES.iter().any(|word| words.to_lowercase().starts_with(word));
        is_order.then(|| format!("{code}//{:indent$}> {words}", ""))
    };
    verilog.split_inclusive('\n').map(|line| harmless(line).unwrap_or_else(|| line.to_owned())).collect()
}

/// A port's name lasts for ever, even one that came from a file. Each different text is kept once.
pub fn interned(text: &str) -> &'static str {
    static KEPT: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let lasting = kept.get(text).copied().unwrap_or_else(|| text.to_owned().leak());
    kept.insert(lasting);
    lasting
}

/// A path as a shell would take it. It must not break out of a comment.
pub fn shell_word(path: &str) -> String {
    let path = path.replace(|letter: char| letter.is_control(), "?");
    let is_plain = path.chars().all(|letter| letter.is_alphanumeric() || "/._-".contains(letter));
    if is_plain { path } else { format!("'{}'", path.replace('\'', r"'\''")) }
}
