"""What a column's name says, in English, Dutch, German, French, Scandinavian and Romance words."""

import re
import unicodedata
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from windguard.units import Unit, parse_unit


class Measure(NamedTuple):
    unit: Unit
    scale: float = 1.0

    def __str__(self) -> str:
        return f"{self.unit}" if self.scale == 1 else f"{self.scale:g} {self.unit}"


class Meaning(NamedTuple):
    role: str | None = None
    rank: int = 0
    """Among columns of one role, the highest is read."""
    mean: bool = False
    measure: Measure | None = None


def _any(stems: str, words: str = "") -> re.Pattern[str]:
    """Stems count inside a compound; words only alone."""
    return re.compile("|".join([*stems.split(), *(rf"\b{word}\b" for word in words.split())]))


_WIND = _any(r"wind(?!ow) vind anemo", "vent vento viento wnd")
_SPEED = _any("speed snelheid geschw vitesse hastighe velocidad velocita", "spd vel velocity")
_SHORT_SPEED = _any("wspd", "ws ff wsp wdsp wspeed sknt wv")
_GUST = _any(
    "gust stoot stoten vlaag vlagen windbo spitze rafale vindsto byvind vindkast racha rafaga "
    "rajada mxgst raffic uitschieter vindby sturmbo boengeschw",
    "boe boen boee boeen gst wgst wg wpgt fx fxi ffx raf stod",
)
_DIRECTION = _any(
    r"direc direz richt retning riktning bearing winddir wdir winddeg (wind|gust)\sangle",
    "dir wd dd drct rumbo",
)
_HIGHEST = _any("max peak hoogste hoechst hochst hojeste maks", "hi high highest")
_MEAN = _any(
    "avg average mean gemiddeld mittel moyen middel medel promedio horari hourly sustained",
    "ave gem moy med medi[ao] wvc wvt ff",
)
_OTHER = _any(
    "chill windrun windweg cross headwind tailwind std deviat sigma varian minim windmin speedmin "
    "lull daily today yesterday monthly maxday quality qualit kvalit flag status beaufort temp "
    "vertical sound abweich afwijk ecart desvi diari journal tages sensa gevoel gefuhl ressenti "
    "recorrido factor energy power count wave swell batter alarm limit threshold",
    "sd sig sdev min low lo run day dag bft force samp samples tx tmx tmn smm qc q j id code "
    "ctime head tail u v w component mv hz pct ind",
)
_SPREAD = re.compile(r"(\d+|ten) ?(minut[a-z]*|mins?|mn)(?![a-z])")
_FILLER = _any(
    "degree", "deg[a-z]? in at of de du do del der m s sec smp true mag from gr grad grader graden"
)
_TIME_ROLES = {
    "station": _any(r"^(stations?|sensor|device)\s?(id|abbr|name)?$ ^stn$"),
    "unit": _any(r"^(wind\s?)?(speed\s?)?units?$"),
    "year": _any("^y{2,4}$", "^(year|yr|jaar|jahr|annee|an|ar|aar|ano)"),
    "month": _any("^mm$", "^(month|mo|mon|maand|monat|mois|maned|mes)"),
    "day": _any("^dy$", "^(day|dag|tag|jour|dia)"),
    "hour": _any("^hh?$", "^(hour|hr|uur|stunde)"),
    "minute": _any("^mi$ ^mn$ ^min$", "^(minute|minuut|minut|minuto)"),
    "second": _any("^ss$ ^sec$ ^second$"),
}
_TIME = _any(
    "time date datum tijd zeit fecha horodat tidspunkt yyyymmdd aaaammjj epoch",
    "ts tid dato data hora heure valid observed utc gmt klokken",
)
_MORE_UNITS = {
    "meterpersekund": Unit.MS,
    "meterpersecond": Unit.MS,
    "metrepersecond": Unit.MS,
    "meterperseconde": Unit.MS,
    "meterprosekunde": Unit.MS,
    "metersecond": Unit.MS,
    "meterssec": Unit.MS,
    "kilometershour": Unit.KMH,
    "nudos": Unit.KNOTS,
    "knop": Unit.KNOTS,
    "sknt": Unit.KNOTS,
}
_LENGTHS = {"cm": 0.01, "dm": 0.1, "mm": 0.001, "ft": 0.3048}
_NOT_OF_WIND = r"(?! ?(?:mm|in|inch|hpa|mb|s|c|m(?! ?/| s))\b| ?°)"
_SCALES = {
    1 / int(parts): re.compile(
        rf"(?<![\d.])0[.,]{digits}(?!\d){_NOT_OF_WIND}|\b1/{parts}\b|{spelled}"
        rf"|(?:(?<![a-z\d])x|[*×]) ?{parts}(?= ?(?:[)\]]|$|k?m/))",
        re.IGNORECASE,
    )
    for parts, digits, spelled in (
        ("10", "1", "tenths|tienden|zehntel|dixiemes"),
        ("100", "01", "hundredths"),
    )
}
_OF_THE_SENSOR = re.compile(
    r"(±|\+/-|resol|accura|pr[eé]cis|aufl[oö]|genauig|nauwkeur|threshold|\blimit|alarm|offset)"
    r"\D{0,12}\d[\d.,]*",
    re.IGNORECASE,
)
"""A figure such as "resolution 0.1", which is no scale of the values."""
_STATISTIC = re.compile(r"\b(avg|average|mean|min|minimum|max|maximum)\b", re.IGNORECASE)
_JOINED_UNIT = re.compile(
    r"(speed|gust|wind|wspd|avg|max)(mph|kmh|kph|mps|ms|kts?|kn|knots|hi|avg)\b"
)


def words(text: str) -> str:
    """Lower case without accents, with one space between words, numbers and camelCase parts."""
    text = unicodedata.normalize("NFKD", text.replace("ø", "o").replace("Ø", "O"))
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).casefold().replace("œ", "oe")
    return _JOINED_UNIT.sub(r"\1 \2", " ".join(re.findall(r"[a-z]+|\d+", text)))


def _take_unit(text: str) -> tuple[Unit | None, str]:
    parts = text.split()
    for length in (3, 2, 1):
        for start in range(len(parts) - length + 1):
            spelling = "".join(parts[start : start + length])
            unit = _MORE_UNITS.get(spelling)
            with suppress(ValueError):
                unit = unit or parse_unit(spelling)
            if unit:
                rest = parts[:start] + parts[start + length :]
                return unit, text if spelling == "sknt" else " ".join(rest)
    return None, text


def measure_in(text: str) -> Measure | None:
    plain = words(text[:400])
    if length := re.search(rf"\b({'|'.join(_LENGTHS)}) s(ec)?\b", plain):
        return Measure(Unit.MS, _LENGTHS[length[1]])
    unit = _take_unit(plain)[0]
    if unit is None:
        return None
    text = _OF_THE_SENSOR.sub("", text[:400])
    return Measure(unit, next((scale for scale in _SCALES if _SCALES[scale].search(text)), 1.0))


def is_of_the_sensor(text: str) -> bool:
    """True for "accuracy 0.1 m/s" or "alarm at 17 m/s", which is not about the table's values."""
    aside = _OF_THE_SENSOR.search(text[:400])
    return bool(aside and not measure_in(text[: aside.start()]))


def completed(names: list[str]) -> list[str]:
    """After "Wind avg", or under one merged cell, a bare "Max" is the same thing's maximum."""
    full, subject = [], ""
    for name in names:
        bare = _STATISTIC.fullmatch(name.strip(" ."))
        if not bare:
            rest, found = _STATISTIC.subn("", name)
            subject = rest if found else ""
        full.append(f"{subject} {name}" if bare and subject else name)
    return [" ".join(name.split()) for name in full]


def without_unit(name: str) -> str:
    return _take_unit(words(name))[1]


def speaks_of_mean(text: str) -> bool:
    return bool(_MEAN.search(words(text)))


def speaks_of_wind_or_units(text: str) -> bool:
    plain = words(text[:400])
    return bool(_WIND.search(plain) or re.search(r"\b(unit|eenhe|einheit|enhe|unidad)", plain))


def is_of_an_extreme(name: str) -> bool:
    """True for the time of a gust or of a maximum, which is not the row's time."""
    plain = words(name)
    return bool(_HIGHEST.search(plain) or _GUST.search(plain) or re.search(r"\btm[xn]\b", plain))


@lru_cache(maxsize=2048)
def meaning(name: str, below: str = "") -> Meaning:
    """`below` is what the rows of units and processing add to the name."""
    name, below = name[:120], below[:120]
    plain = words(name)
    if vector := re.search(r"\bwvc (\d)$", plain):
        # Campbell's wind vector is one array: speed, direction, and the direction's spread.
        found = Meaning("speed", 3, True, measure_in(below) or measure_in(name))
        return {"1": found, "2": Meaning("direction", 2)}.get(vector[1], Meaning())
    for role, pattern in _TIME_ROLES.items():
        if pattern.search(plain) and not re.search("wind|vind|gust|rain|vent", plain):
            return Meaning(role)
    if _TIME.search(plain):
        return Meaning(None if is_of_an_extreme(name) else "time")
    if "°" in name + below:
        below = f"{below} deg" if not re.search("° ?[CF]", name + below) else "temp"
    found = _wind(_take_unit(plain)[1], _take_unit(words(below))[1])
    if found.role in ("speed", "gust"):
        return found._replace(measure=measure_in(below) or measure_in(name))
    return found


def _wind(name: str, below: str) -> Meaning:
    text, periods = _SPREAD.subn(" ", f"{name} {below}")
    if _OTHER.search(text):
        return Meaning()
    wind, gust, highest, mean = (bool(p.search(text)) for p in (_WIND, _GUST, _HIGHEST, _MEAN))
    known = (_WIND, _SPEED, _SHORT_SPEED, _GUST, _DIRECTION, _HIGHEST, _MEAN, _FILLER)
    familiar = all(
        word.isdigit() or any(pattern.search(word) for pattern in known)
        for word in _SPREAD.sub(" ", name).split()
    )
    if _DIRECTION.search(text) or (wind and re.search(r"\bdeg", text)):
        ours = wind or familiar or re.search(r"\b(wd|wdir)\b", text)
        return (
            Meaning("direction", familiar + 2 * (not gust and not highest)) if ours else Meaning()
        )
    if gust:
        return Meaning("gust", 2 + familiar)
    speed = _SPEED.search(text)
    if not (_SHORT_SPEED.search(text) or (wind and speed) or (familiar and (wind or speed))):
        return Meaning()
    if highest:
        # The highest of the means is neither the wind nor a gust.
        return Meaning() if mean and "hourly" not in text else Meaning("gust", int(familiar))
    return Meaning("speed", 2 + familiar, mean or bool(periods))
