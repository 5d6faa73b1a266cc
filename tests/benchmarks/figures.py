"""The table of results."""

import os
import platform
import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGE = ROOT / "docs" / "figures.md"
OPENING, CLOSING = "<!-- bench -->", "<!-- /bench -->"
_PER_BASE_UNIT = {"ms": 1000, "s": 1, "s a minute": 1, "MiB": 2**-20}


@dataclass(frozen=True)
class Row:
    """`figure` and `reference` are in seconds or bytes; `unit` is for showing them."""

    measure: str
    figure: float
    reference: float
    unit: str
    most: float

    def line(self):
        ratio = self.figure / self.reference
        shown = (
            f"{value * _PER_BASE_UNIT[self.unit]:.3g} {self.unit}"
            for value in (self.figure, self.reference)
        )
        verdict = "held" if ratio <= self.most else "**missed**"
        cells = self.measure, *shown, f"{ratio:.2f} x", f"{self.most:g} x", verdict
        return f"| {' | '.join(cells)} |"


def table(rows):
    named = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    machine = f"{os.cpu_count()} cores of {named[1] if named else platform.machine()}"
    return "\n".join(
        [
            "| Measure | WindGuard | Reference | Ratio | Target, at most | Result |",
            "|---|--:|--:|--:|--:|---|",
            *(row.line() for row in rows),
            "",
            f"Measured on {machine}, with Python {platform.python_version()}.",
        ]
    )


def write(text):
    before, rest = PAGE.read_text("utf-8").split(OPENING)
    _, after = rest.split(CLOSING)
    PAGE.write_text(f"{before}{OPENING}\n\n{text}\n\n{CLOSING}{after}", "utf-8")
