"""Tests gateway.v with cocotb and Icarus. With `lrc` on the PATH, run `python test_gateway.py`."""

import binascii
import itertools
import subprocess
import sys
import zlib
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotb_tools.runner import get_results, get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamMonitor, AxiStreamSink, AxiStreamSource

CORES = {
    "check_crc16": "verify --check crc-16/xmodem --lanes 2",
    "add_crc32": "append --check crc-32/iso-hdlc --lanes 2",
}


def with_crc16(payload):
    return payload + binascii.crc_hqx(payload, 0).to_bytes(2, "big")


def with_crc32(payload):
    return payload + zlib.crc32(payload).to_bytes(4, "little")


async def start(dut):
    Clock(dut.clk, 10, unit="ns").start()
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, dut.rst)
    sink.set_pause_generator(itertools.cycle([0, 1, 1, 0, 0]))
    dut.rst.value = 1
    await ClockCycles(dut.clk, 2)
    dut.rst.value = 0
    return source, sink


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def good_frames_get_a_new_check(dut):
    source, sink = await start(dut)
    for length in range(1, 12):
        payload = bytes(range(length))
        await source.send(with_crc16(payload))
        assert bytes(await sink.recv()) == with_crc32(payload)


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def a_bad_frame_stays_bad(dut):
    source, sink = await start(dut)
    # The prefix alone binds a core's own ports too.
    between = AxiStreamMonitor(AxiStreamBus.from_prefix(dut.verify, "m_axis"), dut.clk, dut.rst)
    await source.send(with_crc16(b"hello").replace(b"h", b"j"))
    frame = bytes(await sink.recv())
    assert frame[:-4] == b"jello" and frame != with_crc32(b"jello")
    assert (await between.recv()).tuser[-1] == 1 and dut.bad_frames.value == 1


if __name__ == "__main__":
    build = Path("build").resolve()
    build.mkdir(exist_ok=True)
    for name, core in CORES.items():
        subprocess.run(["lrc", "verilog", *core.split(), "--name", name, "-o", build], check=True)
    sources = [Path(__file__).with_name("gateway.v"), *(build / f"{name}.v" for name in CORES)]
    runner = get_runner("icarus")
    runner.build(sources=sources, hdl_toplevel="gateway", build_dir=build, timescale=("1ns", "1ps"))
    _, failures = get_results(runner.test(hdl_toplevel="gateway", test_module="test_gateway"))
    sys.exit(failures)
