"""pymodbus talks to the Rust example, a Modbus server."""

import pytest
from pymodbus import FramerType
from pymodbus.client import ModbusSerialClient

# Each writes 9999 to register 0, but one bit of the value has been flipped.
DAMAGED = {"ascii": b":010600009998C7\r\n", "rtu": bytes.fromhex("0106 0000 9998 23f0")}


@pytest.mark.parametrize("mode", ["ascii", "rtu"])
def test_pymodbus_writes_registers_and_reads_them_back(programs, emulate, mode):
    port = emulate(programs["modbus-server"], "emulate", mode)
    with ModbusSerialClient(port, framer=FramerType(mode), timeout=10, retries=0) as client:
        assert not client.write_register(0, 0x00A5).isError()
        assert not client.write_registers(1, [0x0102, 0x0D0A, 0xFFFF]).isError()
        written = [0x00A5, 0x0102, 0x0D0A, 0xFFFF]
        assert client.read_holding_registers(0, count=4).registers == written
        assert client.read_holding_registers(3, count=2).exception_code == 2
        assert client.read_input_registers(0).exception_code == 1

        client.socket.write(DAMAGED[mode])
        client.socket.timeout = 1
        assert client.socket.read(1) == b""
        client.socket.timeout = 10
        assert client.read_holding_registers(0, count=4).registers == written
