import json
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent


class Board:
    """The firmware in a real MicroPython process; simulated_board.py reads the world."""

    firmware = HERE.parents[1] / "firmware-bridge"

    def __init__(self, folder):
        self._file = folder / "world.json"
        self._world = {"settings": {}, "seconds": 200}
        interpreter = Path(sys.executable).with_name("micropython")
        self._command = [interpreter, HERE / "simulated_board.py", self._file, self.firmware]
        self.process = None

    def change(self, **world):
        self._world |= world
        draft = self._file.with_suffix(".new")
        draft.write_text(json.dumps(self._world, ensure_ascii=False), encoding="utf-8")
        draft.replace(self._file)

    def run(self, **world):
        """Runs to the end, faster than real time."""
        self.change(**world)
        return subprocess.run(self._command, capture_output=True, text=True, timeout=100)

    def start(self, usb=subprocess.DEVNULL, **world):
        self.change(live=True, **world)
        self.process = subprocess.Popen(self._command, stdout=usb, stdin=subprocess.DEVNULL)

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()


@pytest.fixture
def board(tmp_path):
    board = Board(tmp_path)
    yield board
    board.stop()
