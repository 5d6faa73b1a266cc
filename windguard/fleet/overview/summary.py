"""What the office needs to know of one site, and which site it needs to know of first."""

import re
from typing import TypedDict

from pydantic import BaseModel, ValidationError

from windguard.fleet.schema import SILENT_SECONDS
from windguard.monitor.levels import Level

_WORST_FIRST = (
    *("evacuate", "prepare", "lightning", "watch", "silent", "unknown"),
    *("no_data", "drill", "unrated", "normal", "down"),
)
_WARNINGS = ("evacuate", "prepare", "watch")


class _Structure(BaseModel, allow_inf_nan=False):
    name: str
    level: Level
    drill: bool = False
    down: bool = False
    blind: bool = False
    alarm: int | None = None
    acknowledged: bool = False
    gust: float | None = None
    load: float | None = None


class _Fault(BaseModel):
    text: str


class _Status(BaseModel):
    """The part of a site's status that the overview shows."""

    level: Level
    structures: list[_Structure]
    simulated: bool = False
    lightning: dict[str, object] | None = None
    faults: list[_Fault] = []


class Summary(TypedDict):
    id: str
    name: str
    condition: str
    last_condition: str
    age: float | None
    structure: str | None
    gust: float | None
    load: float | None
    drill: bool
    simulated: bool
    lightning: bool
    blind: int
    unacknowledged: int
    faults: list[str]


def summarise(
    site: str, name: str | None, level: str | None, stored: object, age: float | None
) -> Summary:
    try:
        status = _Status.model_validate(stored)
        last = _condition(status)
    except ValidationError:
        # One site's strange status must neither hide the others nor pass for calm.
        faults = [] if stored is None else [_Fault(text="Its status cannot be read.")]
        status = _Status(level=Level.NO_DATA, structures=[], faults=faults)
        last = level if level in _WARNINGS else "unknown"
    # After the server's clock is set back, a time in the future proves nothing.
    silent = age is None or abs(age) > SILENT_SECONDS
    standing = [each for each in status.structures if not each.down]
    worst = min(standing, key=_concern, default=None)
    return Summary(
        id=site,
        name=name or site,
        condition="silent" if silent else last,
        last_condition=last,
        age=None if age is None else round(max(age, 0), 1),
        structure=worst.name if worst else None,
        gust=worst.gust if worst and not silent else None,
        load=worst.load if worst and not silent else None,
        drill=any(each.drill for each in standing),
        simulated=status.simulated,
        lightning=status.lightning is not None,
        blind=sum(each.blind for each in standing),
        unacknowledged=sum(each.alarm is not None and not each.acknowledged for each in standing),
        faults=[fault.text for fault in status.faults],
    )


def _condition(status: _Status) -> str:
    """The site's level, unless a drill, lightning or an empty field says more."""
    real = [each.level for each in status.structures if not each.drill]
    drill = len(real) < len(status.structures)
    level = max(real, key=lambda each: each.rank, default=Level.NORMAL) if drill else status.level
    conditions = [level.value]
    if drill:
        conditions.append("drill")
    if status.lightning is not None:
        conditions.append("lightning")
    if conditions == ["normal"] and real and all(each.down for each in status.structures):
        return "down"
    return min(conditions, key=_WORST_FIRST.index)


def _concern(structure: _Structure) -> tuple[int, float]:
    """Sorts worst first, as sites do: a real warning comes before a drill."""
    condition = "drill" if structure.drill else structure.level.value
    return _WORST_FIRST.index(condition), -(structure.load or 0)


def urgency(site: Summary) -> tuple[int, bool, bool, bool, str, str]:
    """Sorts worst first. Silence never lowers a site, and wind alone never shuffles the list."""
    return (
        min(_WORST_FIRST.index(site["condition"]), _WORST_FIRST.index(site["last_condition"])),
        site["condition"] != "silent",
        not site["unacknowledged"],
        not site["faults"],
        re.sub(r"\d+", lambda digits: digits[0].zfill(9), site["name"].casefold()),  # 2 before 10
        site["id"],
    )
