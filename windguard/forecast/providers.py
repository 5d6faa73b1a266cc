"""What to ask each provider, and how to read its answer."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from windguard.forecast.config import ForecastTable
from windguard.forecast.periods import HOUR, Period
from windguard.secret import read_secret
from windguard.units import Unit, parse_unit

FASTEST = 120.0


class Step(NamedTuple):
    """One time in an answer, in m/s."""

    time: float
    mean: float | None
    gust: float | None


def _speed(value: float | None, unit: str | None) -> float | None:
    if value is None:
        return None
    speed = (Unit.MPH if unit == "mp/h" else parse_unit(str(unit))).to_ms(float(value))
    if not 0 <= speed <= FASTEST:
        raise ValueError(value)
    return speed


def _time(text: str, offset: float = 0) -> float:
    time = datetime.fromisoformat(text)
    return time.timestamp() if time.tzinfo else time.replace(tzinfo=UTC).timestamp() - offset


def met_norway_steps(answer: Any) -> list[Step]:
    units = answer["properties"]["meta"]["units"]
    steps = []
    for step in answer["properties"]["timeseries"]:
        wind = step["data"]["instant"]["details"]
        mean, gust = (
            _speed(wind.get(k), units.get(k)) for k in ("wind_speed", "wind_speed_of_gust")
        )
        steps.append(Step(_time(step["time"]), mean, gust))
    return steps


def open_meteo_steps(answer: Any) -> list[Step]:
    hourly, units = answer["hourly"], answer["hourly_units"]
    times = [_time(time, answer["utc_offset_seconds"]) for time in hourly["time"]]
    means, gusts = (
        [_speed(value, units.get(key)) for value in hourly.get(key, [None] * len(times))]
        for key in ("wind_speed_10m", "wind_gusts_10m")
    )
    return [Step(*step) for step in zip(times, means, gusts, strict=True)]


def _met_norway_periods(answer: Any) -> list[Period]:
    """The wind may reach an instant's value at any time between its neighbours."""
    steps = met_norway_steps(answer)
    times = [steps[0].time - HOUR, *(step.time for step in steps), steps[-1].time]
    return [Period(times[i], times[i + 2], s.mean, s.gust) for i, s in enumerate(steps)]


def _open_meteo_periods(answer: Any) -> list[Period]:
    """A gust is the highest of the hour before its stamp; a mean is that of the instant."""
    steps = open_meteo_steps(answer)
    return [
        Period(step.time - HOUR, step.time, highest([before.mean, step.mean]), step.gust)
        for before, step in zip([steps[0], *steps], steps, strict=False)
    ]


def highest(speeds: Sequence[float | None]) -> float | None:
    return max((speed for speed in speeds if speed is not None), default=None)


def _ask_met_norway(table: ForecastTable) -> tuple[str, dict[str, str]]:
    server = (table.server or "https://api.met.no").rstrip("/")
    query = dict(zip(("lat", "lon"), table.place, strict=True))
    return f"{server}/weatherapi/locationforecast/2.0/complete", query


def _ask_open_meteo(table: ForecastTable) -> tuple[str, dict[str, str]]:
    server = table.server or f"https://{'customer-' if table.paid else ''}api.open-meteo.com"
    query = dict(zip(("latitude", "longitude"), table.place, strict=True))
    query |= {"hourly": "wind_speed_10m,wind_gusts_10m", "wind_speed_unit": "ms"}
    if key := read_secret(table.api_key, table.api_key_env, None):
        query["apikey"] = key
    return f"{server.rstrip('/')}/v1/forecast", query


class Provider(NamedTuple):
    name: str
    link: str
    ask: Callable[[ForecastTable], tuple[str, dict[str, str]]]
    read: Callable[[Any], list[Period]]


PROVIDERS = {
    "met-norway": Provider(
        "MET Norway", "https://api.met.no/", _ask_met_norway, _met_norway_periods
    ),
    "open-meteo": Provider(
        "Open-Meteo.com", "https://open-meteo.com/", _ask_open_meteo, _open_meteo_periods
    ),
}
