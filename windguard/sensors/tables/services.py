"""The column codes of weather services, with what each one's product description states."""

import re
from dataclasses import dataclass

from windguard.sensors.tables.vocabulary import Meaning, Measure
from windguard.units import Unit

_MS, _KMH = Measure(Unit.MS), Measure(Unit.KMH)
_DIRECTION = Meaning("direction", 5)


def _is(code: str, name: str) -> bool:
    return bool(re.fullmatch(code.replace("_", "[_ ]?"), name, re.IGNORECASE))


@dataclass(frozen=True)
class Service:
    """All of them write their times in UTC."""

    name: str
    marks: tuple[str, ...]
    """Patterns that must each match a column's name."""
    codes: dict[str, Meaning]

    def meaning(self, name: str) -> Meaning | None:
        codes = self.codes.items()
        return next((found for code, found in codes if _is(code, name)), None)


_SERVICES = (
    Service(
        "DWD",
        ("stations_id", "mess_datum"),
        {
            "ff_10|ff|f|fm": Meaning("speed", 5, True, _MS),
            "fx_10|fx_911|fx": Meaning("gust", 5, False, _MS),
            "dd_10|dd|d|dx_10": _DIRECTION,
        },
    ),
    Service(
        "KNMI",
        ("stn", "yyyymmdd"),
        {
            "ff": Meaning("speed", 6, True),
            "fh|fg": Meaning("speed", 5, True),
            "fx|fxx": Meaning("gust", 5),
            "dd|ddvec": _DIRECTION,
        },
    ),
    Service(
        "NDBC",
        ("yy(yy)?", "mm", "dd", "hh", "wspd"),
        {"wspd": Meaning("speed", 5, True, _MS), "gst": Meaning("gust", 5, False, _MS)},
    ),
    Service(
        "MeteoSwiss",
        ("(fkl|fu3)010[zh][013]",),
        {
            "fkl010[zh]0": Meaning("speed", 6, True, _MS),
            "fu3010[zh]0": Meaning("speed", 5, True, _KMH),
            "fkl010[zh]3": Meaning("gust", 8, False, _MS),
            "fu3010[zh]3": Meaning("gust", 7, False, _KMH),
            "fkl010[zh]1": Meaning("gust", 6, False, _MS),
            "fu3010[zh]1": Meaning("gust", 5, False, _KMH),
            "dkl010[zh]0": _DIRECTION,
        },
    ),
    Service(
        "Met Office MIDAS",
        ("ob_(end_)?time", "src_id"),
        {"(mean_)?wind_speed": Meaning("speed", 5, True), "q10mnt_mxgst_spd": Meaning("gust", 5)},
    ),
)


def service_of(names: list[str]) -> Service | None:
    for service in _SERVICES:
        if all(any(_is(mark, name) for name in names) for mark in service.marks):
            return service
    return None
