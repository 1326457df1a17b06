//! The pins of each board's connectors, from Alchitry's tables and amaranth-boards.

/// The start of a connector's port names, and each of its contacts as `NUMBER=PIN`.
pub(crate) type Header = (&'static str, &'static str);

pub(crate) const CU: &[Header] = &[
    (
        "header_a",
        "2=M1 3=L1 5=J1 6=J3 8=G1 9=G3 11=E1 12=D1 14=C1 15=B1 17=D3 18=C3 20=A1 21=A2 23=A3 24=A4 27=A5 28=C5 \
    30=D5 31=C4 33=D4 34=E4 36=F4 37=F3 39=H4 40=G4 42=H1 43=H3 45=K3 46=K4 48=N1 49=P1",
    ),
    (
        "header_b",
        "2=A6 3=A7 5=A10 6=A11 8=C9 9=C10 11=A12 12=B14 14=C14 15=D14 17=E14 18=E12 20=F14 21=G14 23=H12 24=J12 \
    27=H11 28=G11 30=G12 31=F12 33=F11 34=E11 36=D12 37=D11 39=C12 40=C11 42=D10 43=D9 45=D7 46=D6 48=C7 \
    49=C6",
    ),
    ("header_c", "2=M3 3=M4 5=L4 6=L5 8=M6 9=M7 11=L9 39=P10 40=P9 42=L8 43=L6 45=P5 46=P4 48=P3 49=P2"),
];

pub(crate) const CU_V2: &[Header] = &[
    (
        "header_a",
        "3=C1 4=H3 5=D3 6=J1 9=B1 10=G3 11=A1 12=F3 15=D4 16=F4 17=A2 18=E1 21=C3 22=E4 23=A3 24=D1 27=C4 28=H4 \
    29=A4 30=G4 33=C5 34=D5 35=A5 36=D6 39=C6 40=D7 41=A6 42=H1 45=C7 46=D9 47=A7 48=G1 51=A10 52=D10 53=C9 \
    54=D11 57=A11 58=E11 59=C10 60=F11 63=A12 64=G11 65=C11 66=H11 69=C12 70=E12 71=B14 72=D14 75=D12 76=F12 \
    77=C14 78=E14",
    ),
    (
        "header_b",
        "3=L1 4=P2 5=J3 6=L4 9=M1 10=P3 11=K3 12=M4 15=N1 16=P4 17=P1 18=M6 21=M3 22=P5 23=K4 24=M7 27=L5 28=P9 \
    29=L6 30=M12 33=N14 34=L9 35=L12 36=P10 39=L8 41=G14 42=F14",
    ),
];

pub(crate) const ICEBREAKER: &[Header] = &[
    ("pmod1a_", "1=4 2=2 3=47 4=45 7=3 8=48 9=46 10=44"),
    ("pmod1b_", "1=43 2=38 3=34 4=31 7=42 8=36 9=32 10=28"),
    ("pmod2_", "1=27 2=25 3=21 4=19 7=26 8=23 9=20 10=18"),
];

pub(crate) const ICESTICK: &[Header] = &[
    ("pmod_", "1=78 2=79 3=80 4=81 7=87 8=88 9=90 10=91"),
    ("j1_", "3=112 4=113 5=114 6=115 7=116 8=117 9=118 10=119"),
    ("j3_", "3=62 4=61 5=60 6=56 7=48 8=47 9=45 10=44"),
];

/// Their lines in a PCF.
pub(crate) fn lines(headers: &[Header]) -> String {
    let contacts = headers.iter().flat_map(|(name, contacts)| {
        contacts
            .split_whitespace()
            .map(move |contact| format!("set_io -nowarn {name}{}\n", contact.replace('=', " ")))
    });
    "# The connectors. Each name ends in the number of its contact.\n".to_owned()
        + &contacts.collect::<String>()
}
