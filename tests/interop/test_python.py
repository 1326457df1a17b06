"""The package lrc_hdl, and its examples."""

import contextlib
import random
import re
import shutil
import subprocess
import sys
import time
import zlib
from decimal import Decimal
from pathlib import Path

import pytest

import lrc_hdl
from lrc_hdl import Device

ROOT = Path(__file__).resolve().parents[2]
MAILBOXES = ROOT / "examples/mailbox"
GGA = {"latitude": None, "is-south": None, "longitude": Decimal("442.9635"), "is-west": 0, "quality": 1}


def device(name):
    return Device(MAILBOXES / f"{name}.toml")


def test_checks_and_modules_are_the_commands(lrc):
    assert lrc_hdl.check("xor", b"\x01\x03") == 2
    assert lrc_hdl.check("crc-32/iso-hdlc", bytearray(b"hello")) == zlib.crc32(b"hello")
    file = MAILBOXES / "mh-z19.toml"
    words = ["verilog", "mailbox", "--protocol-file", file, "--clock-hz", "12e6", "--rescan", "no"]
    for command in [[lrc], [sys.executable, "-m", "lrc_hdl"]]:
        printed = subprocess.run(
            [*command, *words], capture_output=True, text=True, check=True, cwd=ROOT / "python"
        )
        assert lrc_hdl.verilog("mailbox", protocol_file=file, clock_hz=12e6, rescan=False) == printed.stdout


def test_messages_come_out_of_any_pieces_with_their_own_types():
    gps, values = device("gps-position"), {**GGA, "metres": Decimal("-40.8")}
    line = gps.encode("gga", **values)
    assert gps.encode("gga", **{**values, "metres": -40.8}) == line
    decoder, stream = (
        gps.decoder("receive"),
        line + line.replace(b"442", b"443") + gps.frame(b"$GPTXT") + line,
    )
    messages = [message for byte in stream for message in decoder.feed(bytes([byte]))]
    assert [(message.name, message.values) for message in messages] == [("gga", values)] * 2
    assert [type(value) for value in messages[0].values.values()] == [
        type(value) for value in values.values()
    ]
    assert (decoder.bad, decoder.unknown) == (1, 1)


def test_a_short_pause_confirms_a_frame_that_a_damaged_one_put_in_doubt():
    mbus = Device.named("mbus")
    decoder, frame = mbus.decoder("receive"), mbus.frame(bytes.fromhex("68 03 03 68 08 01 72"))
    damaged, ack = frame[:1] + b"\x43\x43" + frame[3:], b"\xe5"
    assert decoder.feed(damaged + frame + ack) == []
    assert (len(decoder.pause(is_timeout=False)), decoder.bad) == (1, 1)


def test_a_silence_ends_a_frame_that_nothing_else_does():
    meters = device("two-meters")
    decoder = meters.decoder("receive")
    assert decoder.feed(meters.encode("roof", watts=230.2)) == []
    assert [message.values for message in decoder.pause()] == [{"watts": 230.2}]
    assert Device.named("modbus-rtu").frame(bytes.fromhex("010300000001")).hex() == "010300000001840a"


@pytest.mark.parametrize(
    ("mistake", "expected"),
    [
        (lambda co2: co2.encode("readng", ppm=1), "Did you mean reading"),
        (lambda co2: co2.encode("reading"), "needs all of its values"),
        (lambda co2: co2.encode("reading", ppm=1, pm=2), "has no value called"),
        (lambda co2: co2.encode("reading", ppm=65536), "choose 0 to 65535"),
        (lambda co2: co2.encode("reading", ppm=1.5), "takes a whole number"),
        (lambda co2: co2.encode("reading", ppm=None), "takes a whole number"),
        (lambda co2: co2.encode("reading", ppm=Decimal("1e999999999")), "takes a whole number"),
        (lambda co2: co2.frame(b"short"), "byte"),
        (lambda co2: co2.decoder("both"), "a direction is"),
        (lambda co2: co2.open("loop://", baud=0), "."),
        (lambda co2: co2.open("loop://", format="9Z9"), "."),
        (lambda _: Device(ROOT / "README.md"), "line "),
        (lambda _: Device(ROOT / "missing.toml"), "check the path"),
        (lambda _: Device.named("modbus"), "modbus-rtu"),
        (lambda _: lrc_hdl.check("crc", b""), "."),
        (lambda _: lrc_hdl.verilog("append", lanes=3), "lanes"),
    ],
)
def test_a_mistake_is_a_value_error(mistake, expected):
    with pytest.raises(ValueError, match=expected):
        mistake(device("mh-z19"))


def test_no_input_makes_it_panic():
    draw = random.Random(1)
    for name in [path.stem for path in (ROOT / "protocols").glob("*.toml")]:
        own = Device.named(name)
        decoder = own.decoder("send")
        for size in [0, 1, 2, 7, 300, 70_000]:
            with contextlib.suppress(ValueError):
                decoder.feed(draw.randbytes(size))
                decoder.pause(is_timeout=size % 2 == 0)
                decoder.feed(own.frame(draw.randbytes(size)))
    odd = [
        float("nan"),
        float("inf"),
        1e300,
        5e-324,
        -(2**127),
        2**200,
        Decimal("sNaN"),
        True,
        "é",
        b"1",
        [],
        "-",
    ]
    refused = 0
    for value in odd:
        for name, message, key in [("gps-position", "gga", "metres"), ("two-meters", "roof", "watts")]:
            try:
                device(name).encode(message, **{**(GGA if message == "gga" else {}), key: value})
            except ValueError:
                refused += 1
    assert len(odd) < refused < 2 * len(odd)


def test_a_link_keeps_the_line_of_its_file_unless_told_otherwise():
    rtu = Device.named("modbus-rtu")
    with rtu.open("loop://") as link:
        assert (link.port.baudrate, link.port.parity) == (19200, "E")
    with rtu.open("loop://", baud=1200, format="8N2") as link:
        assert (link.port.baudrate, link.port.parity, link.port.stopbits) == (1200, "N", 2)
        start = time.monotonic()
        link.send_payload(b"\x01\x07")
        link.send_payload(b"\x02\x07")
        # Four characters, and a gap of three and a half.
        assert time.monotonic() - start >= 7.5 * 11 / 1200
        assert [link.receive(5).payload for _ in range(2)] == [b"\x01\x07", b"\x02\x07"]
        with pytest.raises(TimeoutError):
            link.receive(timeout=0.1)


def test_a_script_plays_the_meters_that_an_emulated_poller_asks(lrc, tmp_path):
    file = tmp_path / "meters.toml"
    file.write_text((MAILBOXES / "two-meters.toml").read_text().replace("100ms", "2s"))
    command = [lrc, "board", "emulate", "mailbox", "--protocol-file", file]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as board:
        try:
            with Device(file).open(board.stdout.readline().strip()) as link:
                for watts in [1.5, -2.0, 1e6]:
                    meter = link.receive(timeout=20).name.removeprefix("ask-")
                    link.send(meter, watts=watts)
                    assert board.stdout.readline() == f"{meter} watts={watts}\n"
        finally:
            board.kill()


def test_the_examples_run(run, tmp_path):
    shutil.copytree(ROOT / "examples/python", tmp_path, dirs_exist_ok=True)
    talk = run(sys.executable, "talk.py")
    expected = "The FPGA got: wanted celsius=21.5\nThe PC got: measured {'celsius': Decimal('-3.2')}\n"
    assert talk.stdout == expected, talk.stderr
    bench = run(sys.executable, "test_thermostat.py")
    assert bench.returncode == 0 and "TESTS=1 PASS=1" in bench.stdout, bench.stdout + bench.stderr
    assert (made := run(sys.executable, "repair.py")).returncode == 0, made.stderr
    built = run(
        "yosys",
        "-p",
        "read_rtlil repair.il; read_verilog corrector.v; synth_ice40 -top repair; check -assert",
    )
    assert built.returncode == 0 and "SB_RAM40_4K" in built.stdout, built.stderr


def test_the_manuals_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(MAILBOXES / "mh-z19.toml", "co2.toml")
    names = {}
    exec(re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)[0], names)  # noqa: S102
    assert names["message"].values == {"ppm": 636}
