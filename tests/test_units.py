import pytest

from windguard.units import Unit, beaufort, format_speed, parse_pressure, parse_speed


@pytest.mark.parametrize(
    ("text", "speed"),
    [("24 mph", 10.729), (" 12,5m/s ", 12.5), ("72\u00a0KM/H", 20), ("10 kts", 5.144)],
)
def test_speeds(text, speed):
    assert parse_speed(text) == pytest.approx(speed, abs=0.001)


@pytest.mark.parametrize(
    "text", ["24", "-3 m/s", "nan m/s", "7 Bft", "20-25 m/s", "9" * 400 + "kn"]
)
def test_what_is_no_speed_is_refused(text):
    with pytest.raises(ValueError, match="m/s"):
        parse_speed(text)


@pytest.mark.parametrize("text", ["500 Pa", "0,5 kN/m²", "0.5kpa", "500 N/m^2", "50 daN/m2"])
def test_pressures(text):
    assert parse_pressure(text) == 500


def test_a_limit_is_never_shown_too_high():
    assert (format_speed(22.7), format_speed(22.79)) == ("22.7 m/s", "22.7 m/s")
    assert format_speed(31.1, Unit.KMH) == "111.9 km/h"


def test_beaufort():
    assert [beaufort(mean) for mean in (0, 17.1, 17.2, 32.6, 32.7)] == [0, 7, 8, 11, 12]
