"""The checks before the gates open. What could not be checked is a warning, never a pass."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

Status = dict[str, Any]


class Verdict(StrEnum):
    PASS = "pass"
    WARN = "warn"
    FAIL = "fail"


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    text: str
    remedy: str = ""
    """Empty for a pass, and for one of the service's own sentences that holds its remedy."""


def passed(text: str) -> Finding:
    return Finding(Verdict.PASS, text)


def warning(text: str, remedy: str = "") -> Finding:
    return Finding(Verdict.WARN, text, remedy)


def failure(text: str, remedy: str = "") -> Finding:
    return Finding(Verdict.FAIL, text, remedy)


def unchecked(why: str, remedy: str) -> Finding:
    return warning(f"Not checked: {why}", remedy)
