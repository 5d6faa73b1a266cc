"""What a structure's action card says, in the site's language and units."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from windguard.language import Phrase, Voice, phrase
from windguard.limits import Limit
from windguard.monitor.levels import Level
from windguard.site import Site, SiteStructure
from windguard.units import format_number

LEVELS = (Level.WATCH, Level.PREPARE, Level.EVACUATE)
DUTIES = ("monitors", "evacuates", "secures")
NO_FIGURE = "–"


@dataclass(frozen=True)
class Row:
    """The gust and mean at which each of LEVELS starts, or the words for an unrated state."""

    state: str
    sensors: str
    figures: tuple[tuple[str, str], ...] = ()
    unrated: str = ""


@dataclass(frozen=True)
class Step:
    """What to do at one of LEVELS or, with no level, in another case."""

    heading: str
    actions: tuple[str, ...]
    level: Level | None = None


@dataclass(frozen=True)
class Card:
    name: str
    subtitle: str
    unit: str
    kinds: tuple[str, str]
    rows: tuple[Row, ...]
    rule: str
    steps: tuple[Step, ...]
    notices: tuple[str, ...]
    duties: tuple[tuple[str, str], ...]
    """Each duty and the person who has it; an empty name leaves a line to write on."""
    live: str
    url: str
    source: str

    def texts(self) -> Iterator[str]:
        yield from (self.name, self.subtitle, self.rule, self.live, self.url, self.source)
        yield from (*self.kinds, *self.notices)
        for row in self.rows:
            yield from (row.state, row.sensors, row.unrated)
        for step in self.steps:
            yield from (step.heading, *step.actions)
        for duty in self.duties:
            yield from duty


@dataclass(frozen=True)
class _Decimal:
    number: float
    mark: str

    def __format__(self, style: str) -> str:
        return format(self.number, style).replace(".", self.mark)


class _Wording:
    """The public reads a card, so its numbers and dates are written as the language does."""

    def __init__(self, voice: Voice) -> None:
        self._voice = voice
        self._mark = voice.say(phrase("card.decimal_mark"))

    def __call__(self, said: Phrase) -> str:
        values = {name: self._local(name, value) for name, value in said.values.items()}
        return self._voice.say(Phrase(said.key, values))

    def speed(self, speed: float) -> str:
        return format_number(speed, self._voice.unit).replace(".", self._mark)

    def _local(self, name: str, value: object) -> object:
        if isinstance(value, Phrase):
            return self(value)
        if name == "date":
            return phrase("card.date", date=date.fromisoformat(str(value)))
        return _Decimal(value, self._mark) if type(value) is float else value


def card_of(site: Site, structure: SiteStructure, url: str, today: date) -> Card:
    say = _Wording(site.voice)
    rule = [phrase("card.rule", unit=site.voice.unit)]
    if len(set(site.exposure.terrains)) > 1:
        rule.append(phrase("card.lowest"))
    notices = structure.notices(today)
    if all(placement.station for placement in structure.placements.values()):
        notices.append(phrase("advice.station_only"))
    return Card(
        name=structure.name,
        subtitle=say(phrase("card.subtitle", site=site.name)),
        unit=site.voice.unit,
        kinds=(say(phrase("card.gust")), say(phrase("card.mean"))),
        rows=tuple(_rows(site, structure, say)),
        rule=" ".join(map(say, rule)),
        steps=tuple(
            Step(say(heading), tuple(dict.fromkeys(map(say, actions))), level)
            for heading, actions, level in _steps(structure)
        ),
        notices=tuple(map(say, notices)),
        duties=tuple(
            (say(phrase(f"card.{duty}")), getattr(structure.people, duty) or "") for duty in DUTIES
        ),
        live=say(phrase("card.live")),
        url=url,
        source=" ".join(map(say, _source(site, structure, today))),
    )


def _rows(site: Site, structure: SiteStructure, say: _Wording) -> Iterator[Row]:
    for state in structure.spec().states:
        label = say(state.label)
        if not all(state.rated):
            words = "card.partly_unrated" if any(state.rated) else "card.unrated"
            yield Row(label, "", unrated=say(phrase(words)))
            continue
        # Sensors with the same figures share a row.
        sensors: dict[tuple[tuple[str, str], ...], list[str]] = {}
        for sensor, placement in structure.placements.items():
            limit = structure.limit(state.id, sensor)
            assert limit is not None
            key = "card.station" if placement.station else "card.sensor"
            named = say(phrase(key, sensor=sensor, height=placement.height))
            sensors.setdefault(_figures(site, limit, say), []).append(named)
        for figures, names in sensors.items():
            yield Row(label, "; ".join(names), figures)


def _figures(site: Site, limit: Limit, say: _Wording) -> tuple[tuple[str, str], ...]:
    def figure(speed: float | None, share: float) -> str:
        return NO_FIGURE if speed is None else say.speed(speed * share)

    shares = (site.rules.watch, site.rules.prepare, 1.0)
    return tuple((figure(limit.gust, share), figure(limit.mean, share)) for share in shares)


def _steps(structure: SiteStructure) -> Iterator[tuple[Phrase, list[Phrase], Level | None]]:
    book = structure.book
    work = _work(structure)

    def own(occasion: str) -> list[Phrase]:
        return list(book.actions.get(occasion, ())) if book else []

    def working(key: str) -> list[Phrase]:
        return [phrase(key, work=work)] if work else []

    actions = {
        Level.WATCH: [*working("card.work"), *own("watch"), phrase("advice.watch")],
        Level.PREPARE: [phrase("advice.prepare"), *working("card.work_if_safe"), *own("prepare")],
        Level.EVACUATE: [phrase("advice.evacuate"), *own("evacuate"), phrase("card.reopen")],
    }
    for level in LEVELS:
        yield phrase(f"page.level_{level}"), actions[level], level
    if not all(all(state.rated) for state in structure.spec().states):
        mend = phrase("advice.work_to_rate", work=work) if work else phrase("advice.unrated")
        yield phrase("card.unrated"), [mend], None
    yield phrase("page.level_no_data"), [phrase("advice.no_data")], None
    if book and book.snow_cm is not None:
        limit = phrase("card.snow_over" if book.snow_cm else "card.snow_any", depth=book.snow_cm)
        yield phrase("card.snow"), [limit, *own("snow")], None


def _work(structure: SiteStructure) -> Phrase | None:
    """As on the page: the work that reaches the strongest state, if another state is weaker."""
    sensor = next(iter(structure.placements))

    def strength(state: str | None) -> float:
        limit = structure.limit(state, sensor)
        return (limit.gust or math.inf) if limit else 0

    states = [state for state in structure.spec().states if state.work]
    best = max(states, key=lambda state: strength(state.id), default=None)
    return best.work if best and strength(best.id) > min(map(strength, structure.states)) else None


def _source(site: Site, structure: SiteStructure, today: date) -> Iterator[Phrase]:
    book = structure.book
    yield phrase("card.book", title=book.title) if book else phrase("card.no_book")
    if book and book.document:
        yield phrase("card.document", document=book.document)
    terrains = ", ".join(dict.fromkeys(each.category for each in site.exposure.terrains))
    yield phrase("card.printed", terrain=terrains, date=today)
