"""The limit rule: every statement is moved to the sensor, and the lowest governs."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum

from windguard.limits.book import Book, Kind, Statement
from windguard.limits.profile import (
    STATION_GUST_FACTOR,
    STATION_HEIGHT,
    Terrain,
    gust_at_pressure,
    gust_factor,
    gust_profile,
    mean_profile,
)
from windguard.units import BEAUFORT_UPPER_BOUNDS

MIN_SENSOR_HEIGHT = 2.0


@dataclass(frozen=True)
class Placement:
    """Where the wind is measured: on site at `height`, or at a weather station."""

    height: float
    station: bool = False


class Operation(StrEnum):
    STATED = "stated"
    FROM_PRESSURE = "from_pressure"
    FROM_BEAUFORT = "from_beaufort"
    FROM_STATION = "from_station"
    TO_MEAN = "to_mean"
    TO_GUST = "to_gust"
    TO_SENSOR = "to_sensor"
    TO_STATION = "to_station"
    NOT_RAISED = "not_raised"


@dataclass(frozen=True)
class Step:
    """The speed that an operation gives, and the height at which it holds."""

    operation: Operation
    speed: float
    height: float


@dataclass(frozen=True)
class Derivation:
    """The way from one statement to a speed."""

    statement: Statement
    terrain: Terrain
    steps: tuple[Step, ...]

    @property
    def speed(self) -> float:
        return self.steps[-1].speed

    @property
    def height(self) -> float:
        return self.steps[-1].height

    def then(self, operation: Operation, speed: float, height: float) -> "Derivation":
        return replace(self, steps=(*self.steps, Step(operation, speed, height)))


@dataclass(frozen=True)
class Limit:
    """In m/s at one sensor. A plain limit, which comes from no book, has no derivations."""

    gust: float | None
    mean: float | None
    gust_derivation: Derivation | None = field(default=None, compare=False, repr=False)
    mean_derivation: Derivation | None = field(default=None, compare=False, repr=False)


def rate(book: Book, state_id: str, terrain: Terrain, placement: Placement) -> Limit | None:
    """The limit at a sensor, or None where the book does not rate this state in this terrain."""
    if not placement.station and not placement.height >= MIN_SENSOR_HEIGHT:
        raise ValueError(
            f"a sensor at {placement.height:g} m says too little about the wind on a roof; "
            f"mount it at {MIN_SENSOR_HEIGHT:g} m or more, best at {book.top:g} m or above"
        )
    gusts: list[Derivation] = []
    means: list[Derivation] = []
    for statement in book.states[state_id].statements:
        figure = statement.figure_in(terrain)
        if figure is None:
            return None
        speed = _on_site(book, statement, figure, terrain)
        is_gust = statement.kind in (Kind.PRESSURE, Kind.GUST, Kind.STATION_GUST)
        (gusts if is_gust else means).append(speed)
        if statement.kind is Kind.PRESSURE:
            as_mean = speed.speed / gust_factor(terrain, speed.height)
            means.append(speed.then(Operation.TO_MEAN, as_mean, speed.height))
    gusts = gusts or [
        each.then(Operation.TO_GUST, each.speed * gust_factor(terrain, each.height), each.height)
        for each in means
    ]
    if not gusts:
        return None
    return lowest(
        [
            *(_at_sensor(each, placement, gust=True) for each in gusts),
            *(_at_sensor(each, placement, gust=False) for each in means),
        ]
    )


def lowest(limits: Iterable[Limit]) -> Limit:
    """The lowest gust and the lowest mean, each with its derivation. The first wins a tie."""
    gust = mean = Limit(None, None)
    for limit in limits:
        if limit.gust is not None and (gust.gust is None or limit.gust < gust.gust):
            gust = limit
        if limit.mean is not None and (mean.mean is None or limit.mean < mean.mean):
            mean = limit
    return Limit(gust.gust, mean.mean, gust.gust_derivation, mean.mean_derivation)


def _on_site(book: Book, statement: Statement, figure: float, terrain: Terrain) -> Derivation:
    """The speed that a statement gives at one height in the site's terrain."""
    start = Derivation(statement, terrain, ())
    match statement.kind:
        case Kind.PRESSURE:
            height = statement.height or book.height
            return start.then(Operation.FROM_PRESSURE, gust_at_pressure(figure), height)
        case Kind.GUST | Kind.MEAN:
            return start.then(Operation.STATED, figure, statement.height or book.top)
        case Kind.STATION_GUST:
            station = start.then(Operation.STATED, figure, STATION_HEIGHT)
            factor = gust_profile(terrain, book.height) / STATION_GUST_FACTOR
        case Kind.STATION_MEAN:
            station = start.then(Operation.STATED, figure, STATION_HEIGHT)
            factor = mean_profile(terrain, book.height)
        case Kind.BEAUFORT:
            bound = BEAUFORT_UPPER_BOUNDS[int(figure)]
            station = start.then(Operation.FROM_BEAUFORT, bound, STATION_HEIGHT)
            factor = mean_profile(terrain, book.height)
    return station.then(Operation.FROM_STATION, station.speed * factor, book.height)


def _at_sensor(source: Derivation, placement: Placement, *, gust: bool) -> Limit:
    profile = gust_profile if gust else mean_profile
    terrain, statement = source.terrain, source.statement
    if placement.station:
        operation, height = Operation.TO_STATION, STATION_HEIGHT
        ratio = (STATION_GUST_FACTOR if gust else 1) / profile(terrain, source.height)
    else:
        # The zmin clamp is safe for design, but pretends that a low sensor feels the roof's wind.
        operation, height = Operation.TO_SENSOR, placement.height
        ratio = min(
            profile(terrain, height, clamp=clamp) / at_source
            for clamp in (True, False)
            if (at_source := profile(terrain, source.height, clamp=clamp))
        )
    no_stated_height = statement.kind in (Kind.GUST, Kind.MEAN) and statement.height is None
    if no_stated_height and height > source.height and ratio > 1:
        operation, ratio = Operation.NOT_RAISED, 1
    # Rounding keeps a figure that went there and back equal to itself, so a reading can reach it.
    moved = source.then(operation, round(source.speed * ratio, 9), height)
    return Limit(moved.speed, None, moved) if gust else Limit(None, moved.speed, None, moved)
