"""The `[anchors]` table of a book file: the force at each point, and the book's own rod count."""

from collections.abc import Collection
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from windguard.limits.anchors.rod import FULL_ANGLE, Rod, Soil, parse_force, parse_rod, parse_soil
from windguard.schema import Table, suggest

Id = Annotated[str, Field(min_length=1), AfterValidator(str.lower)]
Angle = Annotated[float, Field(ge=0, le=90)]
Force = Annotated[float, PlainValidator(parse_force)]
RodSize = Annotated[Rod, PlainValidator(parse_rod)]
SoilName = Annotated[Soil, PlainValidator(parse_soil)]
_Count = Annotated[int, Field(ge=1, le=100)]


class LoadTable(Table):
    """A design force on a whole point; `rods` is the book's count for each of its ropes."""

    state: Id | None = None
    force: Force
    angle: Angle = FULL_ANGLE
    rods: _Count | None = None
    rod: RodSize | None = None
    note: str | None = None


class PointTable(Table):
    id: Id
    title: str | None = None
    layout: Id | None = None
    ropes: _Count = 1
    loads: list[LoadTable] = Field(min_length=1)


class AnchorsTable(Table):
    """A load with no state holds in every state, a point with no layout in every layout."""

    section: Annotated[str | None, BeforeValidator(str)] = None
    soil: SoilName | None = None
    rod: RodSize | None = None
    depth_is_minimum: bool = False
    accepted_ratio: Annotated[float, Field(ge=1, le=1.05)] = 1.0
    max_rods: _Count | None = None
    needs_pull_tests: bool = False
    state_is_fixed: bool = False
    points: list[PointTable] = Field(min_length=1)

    @model_validator(mode="after")
    def _distinct_points(self) -> Self:
        for index, point in enumerate(self.points):
            for other in self.points[:index]:
                apart = point.layout and other.layout and point.layout != other.layout
                if point.id == other.id and not apart:
                    raise ValueError(f"the point {point.id!r} is there twice; give each its own id")
        return self

    def check_names(self, states: Collection[str], layouts: Collection[str]) -> None:
        """Raises ValueError: a load under a misspelt state or layout would never be checked."""
        for point in self.points:
            named = [("state", load.state, states) for load in point.loads]
            for kind, name, known in [("layout", point.layout, layouts), *named]:
                if name is not None and name not in known:
                    hint = suggest(name, known) if known else "remove it"
                    raise ValueError(
                        f"anchors: point {point.id!r}: the book has no {kind} {name!r}; {hint}"
                    )
