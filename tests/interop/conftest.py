import json
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def lrc():
    """The path of a freshly built `lrc`."""
    command = ["cargo", "test", "--no-run", "--locked", "--workspace", "--message-format", "json"]
    built = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True)
    programs = (json.loads(line).get("executable") for line in built.stdout.splitlines())
    return next(program for program in programs if program and Path(program).name == "lrc")


@pytest.fixture
def board(lrc):
    """Starts an emulated board for a protocol, and gives its serial port."""
    emulators = []

    def start(protocol):
        command = [lrc, "board", "emulate", "--protocol", protocol]
        emulators.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return emulators[-1].stdout.readline().strip()

    yield start
    for emulator in emulators:
        emulator.kill()
        emulator.communicate()
