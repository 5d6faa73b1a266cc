"""The book file format, which catalog books and users' own books share."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from windguard.errors import UserError
from windguard.language import Phrase, catalog, phrase, verbatim
from windguard.limits.anchors.bookfile import AnchorsTable
from windguard.limits.book import Book, Kind, Season, State, Statement
from windguard.limits.bs6399 import Bs6399
from windguard.limits.loadclass import LoadClass
from windguard.limits.profile import Terrain, parse_terrain
from windguard.schema import Day, Table, suggest, validate
from windguard.textfile import read_toml
from windguard.units import BEAUFORT_UPPER_BOUNDS, parse_pressure, parse_speed

# Past these a figure is a slip of the unit: no tent is built for such a wind.
_MAX_SPEED = 75.0
_MAX_PRESSURE = 3500.0
_FIGURE_KEYS = (*Kind, "bs6399", "load_class")
_WORK_ON_THE_STRUCTURE = (
    "secure-tower", "secure-tent", "close-walls", "check-anchors", "clear-snow", "take-down",
)  # fmt: skip

_Figure = float | dict[Terrain, float]
_Height = Annotated[float, Field(ge=1, le=200)]
_Id = Annotated[str, Field(min_length=1), AfterValidator(str.lower)]


def _speed(value: object) -> float:
    speed = parse_speed(str(value))
    if not 0 < speed <= _MAX_SPEED:
        raise ValueError(f"{value!r} is not between 0 and {_MAX_SPEED:g} m/s; check the unit")
    return speed


def _pressure(value: object) -> float:
    pressure = parse_pressure(str(value))
    if not 10 <= pressure <= _MAX_PRESSURE:
        raise ValueError(f"{value!r} is not between 10 and {_MAX_PRESSURE:g} Pa; check the unit")
    return pressure


def _force(value: object) -> float:
    if str(value) not in map(str, range(1, len(BEAUFORT_UPPER_BOUNDS))):
        raise ValueError(f"{value!r} is not a Beaufort force; give a whole number from 1 to 11")
    return int(str(value))


def _by_terrain(parse: Callable[[object], float]) -> Callable[[object], _Figure]:
    def figure(value: object) -> _Figure:
        if not isinstance(value, dict):
            return parse(value)
        figures = {parse_terrain(name): parse(each) for name, each in value.items()}
        if not figures or len(figures) < len(value):
            raise ValueError("give one figure for each terrain that the book rates")
        return figures

    return figure


def _vocabulary(prefix: str) -> Callable[[object], Phrase]:
    def wording(value: object) -> Phrase:
        if not isinstance(value, str) or not value.strip():
            raise ValueError("must be text; write it in quotes")
        name = value.strip().lower()
        known = [k.removeprefix(prefix) for k in catalog("en", "book") if k.startswith(prefix)]
        if name in known:
            return phrase(f"book.{prefix}{name}")
        if re.fullmatch(r"[a-z]+(-[a-z]+)+", value):
            raise ValueError(f"{value!r} is neither a sentence nor known; {suggest(name, known)}")
        text = value.strip()
        if prefix == "action-":
            return verbatim(text if text.endswith((".", "!", "?")) else f"{text}.")
        return verbatim(text.removesuffix("."))

    return wording


def _month_day(value: object) -> tuple[int, int]:
    if match := re.fullmatch(r"(\d\d?)-(\d\d?)", str(value).strip()):
        with suppress(ValueError):
            day = date(2000, int(match[1]), int(match[2]))  # A leap year, for "02-29".
            return day.month, day.day
    raise ValueError(f'{str(value)!r} is not a day of the year; write month-day, "05-01" for 1 May')


_Action = Annotated[Any, PlainValidator(_vocabulary("action-"))]
_MonthDay = Annotated[tuple[int, int], PlainValidator(_month_day)]
_Speeds = Annotated[_Figure | None, PlainValidator(_by_terrain(_speed))]


class _StatementTable(Table):
    pressure: Annotated[_Figure | None, PlainValidator(_by_terrain(_pressure))] = None
    gust: _Speeds = None
    mean: _Speeds = None
    station_gust: _Speeds = None
    station_mean: _Speeds = None
    beaufort: Annotated[_Figure | None, PlainValidator(_by_terrain(_force))] = None
    bs6399: Bs6399 | None = None
    load_class: LoadClass | None = None
    height: _Height | None = None
    section: Annotated[str | None, BeforeValidator(str)] = None
    note: str | None = None
    document: str | None = None

    def _given(self) -> list[str]:
        return [key for key in _FIGURE_KEYS if getattr(self, key) is not None]

    @model_validator(mode="after")
    def _one_figure(self) -> Self:
        given = self._given()
        if len(given) != 1:
            keys = ", ".join(_FIGURE_KEYS)
            raise ValueError(f"give exactly one of {keys}; each needs its own table")
        at_station = given[0] in (Kind.STATION_GUST, Kind.STATION_MEAN, Kind.BEAUFORT)
        if self.height is not None and at_station:
            raise ValueError(f"{given[0]} is a weather station's figure, at 10 m; remove 'height'")
        return self

    def build(self, document: str | None, book_height: float) -> Statement:
        document, height = self.document or document, self.height or book_height
        figure: _Figure
        if self.bs6399 is not None:
            figure, working = self.bs6399.pressure(height), self.bs6399.working(height)
        elif self.load_class is not None:
            figure, working = self.load_class.pressure(height), self.load_class.working()
        else:
            (key,) = self._given()
            figure = getattr(self, key)
            return Statement(Kind(key), figure, self.height, self.section, self.note, document)
        highest = max(figure.values()) if isinstance(figure, dict) else figure
        if highest > _MAX_PRESSURE:
            raise ValueError(
                f"{self._given()[0]} gives {highest:.0f} Pa, over {_MAX_PRESSURE:g} Pa; "
                "check its inputs and their units"
            )
        note = f"{working}. {self.note}" if self.note else working
        return Statement(Kind.PRESSURE, figure, height, self.section, note, document)


class _StateTable(Table):
    id: _Id
    label: Annotated[Any, PlainValidator(_vocabulary("state-"))] = None
    work: Annotated[Any, PlainValidator(_vocabulary("work-"))] = None
    statements: list[_StatementTable] = Field(default_factory=list)
    printed: list[_StatementTable] = Field(default_factory=list)

    def build(self, document: str | None, height: float) -> State:
        statements = tuple(table.build(document, height) for table in self.statements)
        printed = tuple(table.build(document, height) for table in self.printed)
        return State(self.id, self.label or verbatim(self.id), self.work, statements, printed)


class _LayoutTable(Table):
    id: _Id
    title: str


class _SeasonTable(Table):
    start: _MonthDay = Field(alias="from")
    end: _MonthDay = Field(alias="to")


class _ActionsTable(Table):
    watch: list[_Action] = Field(default_factory=list)
    prepare: list[_Action] = Field(default_factory=list)
    evacuate: list[_Action] = Field(default_factory=list)
    snow: list[_Action] = Field(default_factory=list)

    @model_validator(mode="after")
    def _no_work_in_an_evacuation(self) -> Self:
        for name in _WORK_ON_THE_STRUCTURE:
            if phrase(f"book.action-{name}") in self.evacuate:
                raise ValueError(
                    "nobody works on a structure in an evacuation; "
                    f"move {name!r} to watch or prepare"
                )
        return self


class _BookTable(Table):
    title: str | None = None
    document: str | None = None
    top: _Height
    height: _Height | None = None
    valid_until: Day | None = None
    snow_cm: Annotated[float, Field(ge=0)] | None = None
    generic: bool = False
    draft: bool = False
    season: _SeasonTable | None = None
    forecast_evacuates: bool = False
    actions: _ActionsTable = Field(default_factory=_ActionsTable)
    anchors: AnchorsTable | None = None
    layouts: list[_LayoutTable] = Field(default_factory=list)
    states: list[_StateTable] = Field(default_factory=list)
    statements: list[_StatementTable] = Field(default_factory=list)
    printed: list[_StatementTable] = Field(default_factory=list)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.states and self.statements:
            raise ValueError("this book has states; write [[states.statements]] under each")
        if self.states and self.printed:
            raise ValueError("this book has states; write [[states.printed]] under each")
        if not self.statements and not any(state.statements for state in self.states):
            raise ValueError('no wind figure; add [[statements]] with one, as in gust = "20 m/s"')
        for ids in ([state.id for state in self.states], [layout.id for layout in self.layouts]):
            if twice := next((each for each in ids if ids.count(each) > 1), None):
                raise ValueError(f"the id {twice!r} is used twice; give each its own")
        if self.anchors:
            states = [state.id for state in self.states] or ["standard"]
            self.anchors.check_names(states, [layout.id for layout in self.layouts])
        return self

    def build(self, book_id: str) -> Book:
        height = self.height or self.top
        statements = tuple(table.build(self.document, height) for table in self.statements)
        printed = tuple(table.build(self.document, height) for table in self.printed)
        standard = State("standard", phrase("book.state-standard"), None, statements, printed)
        states = [table.build(self.document, height) for table in self.states] or [standard]
        return Book(
            id=book_id,
            title=self.title or book_id,
            document=self.document,
            top=self.top,
            height=height,
            valid_until=self.valid_until,
            snow_cm=self.snow_cm,
            layouts={layout.id: layout.title for layout in self.layouts},
            states={state.id: state for state in states},
            generic=self.generic,
            draft=self.draft,
            season=Season(self.season.start, self.season.end) if self.season else None,
            forecast_evacuates=self.forecast_evacuates,
            actions={occasion: tuple(actions) for occasion, actions in self.actions},
            anchors=self.anchors,
        )


def read_book(path: Path) -> Book:
    table = validate(_BookTable, read_toml(path), str(path))
    try:
        return table.build(path.stem)
    except ValueError as error:
        raise UserError(f"{path}: {error}") from None
