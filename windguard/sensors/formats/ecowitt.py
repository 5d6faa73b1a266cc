"""The form that a station uploads, in the Ecowitt or the Wunderground protocol."""

from collections import deque
from collections.abc import Iterator
from datetime import UTC, datetime
from urllib.parse import parse_qsl

from windguard.language import Phrase, phrase
from windguard.monitor.readings import Flaw, Lightning, Reading, Rejected
from windguard.schema import SpeedUnit, Table
from windguard.sensors.decoding import LONGEST_MESSAGE, MOST_STRIKES, BaseDecoder, Decoded, drained
from windguard.sensors.formats import _stations as stations
from windguard.sensors.transports.upload import REFUSED
from windguard.sensors.windfile import WindFile
from windguard.units import Unit

SCHEMES = ("upload",)

_USUAL_INTERVAL = 60.0
_REPEAT_SECONDS = 5.0
_NO_DATA = -9999
_LOW_FLAGS = {"wh65batt": 1, "wh24batt": 1, "lowbatt": 1, "battout": 0}
_LOW_VOLTS = {"wh68batt": 1.2, "wh80batt": 2.4, "wh85batt": 2.4, "wh90batt": 2.4}

_NOT_A_FORM = Rejected(Flaw.GARBLED, "not a station's upload")

_Form = dict[str, str]


class Settings(Table):
    unit: SpeedUnit | None = None


class _Detector:
    """A WH57. Every upload repeats its last strike, for months if need be, and the day's count."""

    def __init__(self) -> None:
        self._stamp: float | None = None
        self._count: float | None = None
        self._heard_at = 0.0

    def strikes(self, form: _Form, now: float) -> list[Lightning]:
        stamp = stations.number(form.get("lightning_time")) or None
        count = stations.number(form.get("lightning_num"))
        if stamp is None and count is None:
            return []
        known, waited = self._stamp, now - self._heard_at
        more = count is not None and self._count is not None and count > self._count
        self._stamp, self._count, self._heard_at = stamp or known, count, now
        if stamp and stamp == known:
            return []
        distance, sent = stations.number(form.get("lightning")), _time(form)
        age = sent.timestamp() - stamp if sent and stamp else None
        if more or (stamp and known and stamp > known):
            # Whatever the station's clock says, it fell since the upload before.
            return [Lightning(distance, min(max(age or 0.0, 0.0), waited))]
        # The stored strike is as old as the station's clock says, and mostly long over.
        return [Lightning(distance, age)] if not known and age is not None and age >= 0 else []


class Decoder(BaseDecoder):
    sender_matters = False

    def __init__(self, settings: Settings) -> None:
        self._unit = settings.unit
        self._low_battery = self._unitless = self._refused = False
        self._last: _Form = {}
        self._last_at: float | None = None
        self._detector = _Detector()
        self._strikes: deque[Lightning] = deque(maxlen=MOST_STRIKES)

    def restart(self, *, midstream: bool = False) -> None:
        """Uploads come whole."""

    def chunk(self, data: bytes, now: float) -> list[Decoded]:
        return [_NOT_A_FORM]

    def strikes(self) -> list[Lightning]:
        return drained(self._strikes)

    def notices(self) -> list[Phrase]:
        states = {
            "sensor.low_battery": self._low_battery,
            "station.no_unit": self._unitless,
            "station.wrong_key": self._refused,
            "metar.detector_battery": self._last.get("wh57batt") in ("0", "1"),
        }
        return [phrase(key) for key, holds in states.items() if holds]

    def message(self, data: bytes, now: float) -> list[Decoded]:
        if data == REFUSED:
            # While the right station is heard, a stranger is of no interest.
            self._refused = self._last_at is None or now - self._last_at > 3 * _interval(self._last)
            return []
        form = _form(data.decode(errors="replace"))
        if not form:
            return [_NOT_A_FORM]
        if form == self._last and _time(form) and now - (self._last_at or 0) < _REPEAT_SECONDS:
            return []
        self._last, self._last_at, self._refused = form, now, False
        self._low_battery = _battery_is_low(form)
        self._strikes += self._detector.strikes(form, now)
        # Its time is left out: an upload is live, and without internet the clock may be unset.
        wind = _wind(form, self._unit)
        self._unitless = wind == stations.NO_UNIT
        return [wind]


def _form(text: str) -> _Form:
    query = text.strip().removesuffix(" HTTP/1.1").removesuffix(" HTTP/1.0").split("?", 1)[-1]
    return {key.casefold(): value for key, value in parse_qsl(query)}


def _wind(form: _Form, unit: Unit | None) -> Decoded:
    def speed(name: str) -> stations.Speed:
        stated = f"{name}mph" in form
        value = form.get(f"{name}mph" if stated else name)
        return None if stations.number(value) == _NO_DATA else value, Unit.MPH if stated else unit

    wind = stations.wind(speed("windspeed"), speed("windgust"), form.get("winddir"))
    if isinstance(wind, Rejected):
        return wind
    # Wunderground's protocol, which has an action, calls for the speed of the moment.
    return wind._replace(averaged="action" not in form, interval=_interval(form))


def _interval(form: _Form) -> float:
    # Not rtfreq, which stations send as 5 whatever their pace.
    seconds = stations.number(form.get("interval")) or 0
    return seconds if 1 <= seconds <= 600 else _USUAL_INTERVAL


def _time(form: _Form) -> datetime | None:
    try:
        return datetime.strptime(form.get("dateutc", ""), "%Y-%m-%d %H:%M:%S").replace(tzinfo=UTC)
    except ValueError:
        return None


def _battery_is_low(form: _Form) -> bool:
    return any(stations.number(form.get(key)) == low for key, low in _LOW_FLAGS.items()) or any(
        0 < (stations.number(form.get(key)) or 0) <= low for key, low in _LOW_VOLTS.items()
    )


def score(lines: list[str]) -> int:
    return stations.marked(lines, r"(?i)&(?:dateutc|windspeedmph|windgustmph)=")


def read(file: WindFile) -> Iterator[Decoded]:
    if file.options.talker:
        raise file.error("--device: uploads are told apart only by their secret key; leave it out")
    last: _Form = {}
    senders: set[str] = set()
    unitless = False
    for line in file.stamped_lines(longest=LONGEST_MESSAGE):
        if isinstance(line, Rejected):
            yield line
            continue
        form = _form(line[1])
        time = _time(form)
        if time and form == last:
            continue
        last, wind = form, _wind(form, file.unit) if form else _NOT_A_FORM
        unitless |= wind == stations.NO_UNIT
        if isinstance(wind, Reading):
            wind = wind._replace(time=time or line[0])
            if len(senders) < 2:
                senders.add(form.get("passkey") or form.get("id", ""))
        yield wind
    if len(senders) > 1:
        file.note("The readings of several stations are mixed. To read one, keep only its lines")
    if unitless:
        file.note(stations.UNIT_NOTE)
