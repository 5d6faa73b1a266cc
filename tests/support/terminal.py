"""A serial device for tests: a pseudo-terminal behind a link that stays the same."""

import os
import tty

import pytest


class Terminal:
    def __init__(self, path):
        self.path = path
        self._ends = None
        self.plug()

    def plug(self):
        self._ends = os.openpty()
        tty.setraw(self._ends[1])
        self.path.symlink_to(os.ttyname(self._ends[1]))

    def unplug(self):
        if self._ends:
            self.path.unlink()
            for end in self._ends:
                os.close(end)
            self._ends = None

    def write(self, data):
        """Like a real port, it loses what was written before the reader opened it."""
        while data:
            data = data[os.write(self._ends[0], data) :]


@pytest.fixture
def terminal(tmp_path):
    device = Terminal(tmp_path / "ttyWIND")
    yield device
    device.unplug()
