"""Real exports, against the figures that their SOURCES.md gives."""

from collections import namedtuple

import pytest

from windguard.errors import UserError
from windguard.monitor.readings import Reading
from windguard.sensors.files import FileOptions, read_file

Expected = namedtuple("Expected", "rows winds gusts gust speed first last averaged")
EXPORTS = {
    "campbell_toa5_promice.dat": (412, 412, 0, 0, 12.08, "160801 0000", "160803 2030", True),
    "campbell_toa5_sandia_resaved.dat": (
        1038, 1038, 1038, 16.2, 13.44, "151111 0000", "151111 1717", False
    ),
    "davis_weatherlink_kmh.txt": (260, 260, 260, 11.61, 6.25, "210212 0010", "210213 1920", False),
    "easyweather_utf16.csv": (610, 610, 610, 8.5, 5.4, "170718 2210", "170907 1619", False),
    "hobo_mph_3s.csv": (3434, 3434, 3434, 10.58, 63.71, "130129 2245", "130130 0137", False),
    "kestrel_mph.txt": (629, 629, 0, 0, 6.39, "100901 1552", "100901 2106", False),
    "ndbc_stdmet_46097.txt": (1683, 1683, 0, 0, 9, "190801 0000", "190812 1620", True),
    "dwd_10min_ff_05705.txt": (3124, 3115, 0, 0, 10.5, "201018 1550", "201109 0820", True),
    "knmi_hourly_260.txt": (930, 930, 930, 21, 11, "000101 0100", "000208 1800", False),
    "inmet_decimal_comma.csv": (1493, 1407, 1407, 33.2, 5.4, "160101 0000", "160303 0400", False),
}  # fmt: skip


@pytest.mark.parametrize("name", EXPORTS)
def test_rows_maxima_and_span(shared, name):
    unit = "km/h" if "davis" in name else None
    items = list(read_file(shared / "exports" / name, FileOptions(unit=unit)))
    winds = [item for item in items if isinstance(item, Reading)]
    gusts = [wind.gust for wind in winds if wind.gust is not None]
    times = [wind.time for wind in winds]
    assert Expected(*EXPORTS[name]) == (
        len(items),
        len(winds),
        len(gusts),
        round(max(gusts, default=0), 2),
        round(max(wind.speed or 0 for wind in winds), 2),
        f"{times[0]:%y%m%d %H%M}",
        f"{times[-1]:%y%m%d %H%M}",
        winds[0].averaged,
    )
    assert times == sorted(times)
    assert any(wind.direction for wind in winds) == ("kestrel" not in name)
    assert "sandia" not in name or winds[0].direction == 258
    assert {item.flaw for item in items if not isinstance(item, Reading)} <= {"invalid"}


def test_davis_states_no_unit(shared):
    with pytest.raises(UserError, match="--unit"):
        list(read_file(shared / "exports/davis_weatherlink_kmh.txt", FileOptions()))
