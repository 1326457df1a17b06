//! `lrc identify`

use crate::support::Folder;

#[test]
fn three_pasted_frames_become_a_core() {
    let here = Folder::new();
    here.write("frames", "aa 55 02 10 20 32\naa 55 03 01 02 f3 f9\naa 55 01 77 78\n");
    let report = here.lrc("identify --hex-file frames -o mine.toml --json").json();
    let best = &report["candidates"][0];
    assert_eq!(best["check"], "sum-mod-256", "{report}");
    let from_command = here.lrc(best["command"].as_str().unwrap().strip_prefix("lrc ").unwrap()).ok();
    assert_eq!(from_command, here.lrc("verilog receiver --protocol-file mine.toml").ok());
    here.lrc("sim receiver --protocol-file mine.toml --hex 'aa 55 04 01 02 03 04 0e'").says(0, "1 good");
}

#[test]
fn lines_of_text_need_no_line_ends() {
    let here = Folder::new();
    here.lrc("identify --text '$GPHDT,274.07,T*03'").says(0, "--protocol nmea0183");
    here.piping(b"#1,20*1F\n#2,317*2B\r\n#3,5*2A\n#4,66*18", "identify").says(0, "xor");
}

#[test]
fn nothing_is_claimed_of_too_few_samples_and_too_many_are_refused() {
    let here = Folder::new();
    here.lrc("identify --hex 'a5 11 22 33'").says(1, "too few");
    here.lrc("identify --hex ''").says(2, "no samples");
    here.piping("0102\n".repeat(1001).as_bytes(), "identify --hex -").says(2, "over 1000 samples");
    here.piping(&[b'a'; 5000], "identify").says(2, "over 4096 bytes");
}
