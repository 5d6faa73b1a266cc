"""Passes or fails the anchors that are in the ground. A failure never scales a wind limit."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Annotated, Self

from pydantic import Field, model_validator

from windguard.errors import UserError
from windguard.language import Phrase, phrase, verbatim
from windguard.limits.anchors.plan import GroundTable, Plan, Point, find_name, plan_anchors
from windguard.limits.anchors.rod import Soil
from windguard.limits.book import Book


class InstalledTable(GroundTable):
    """`installed` has, for each kind of point, the rods at the one that has the fewest."""

    installed: dict[str, Annotated[int, Field(ge=0, le=100, strict=True)]] = Field(
        default_factory=dict
    )

    @model_validator(mode="after")
    def _nothing_assumed(self) -> Self:
        if not self.pull_tests and not (self.soil and self.rod):
            raise ValueError(
                f"a check assumes nothing about the ground; give the soil ({', '.join(Soil)}) "
                'and the rod ("3.5 x 120 cm"), or three pull tests'
            )
        return self


@dataclass(frozen=True)
class Check:
    """It passes when it has no notices."""

    plan: Plan
    installed: Mapping[str, int]
    notices: list[Phrase]

    def has_enough(self, point: Point) -> bool:
        return self.installed.get(point.id, 0) >= point.rods and not _crowded(self.plan, point)


def anchor_notices(book: Book, first_state: str, installed: InstalledTable) -> list[Phrase]:
    return check_anchors(book, first_state, installed).notices


def check_anchors(book: Book, state: str | None, table: InstalledTable) -> Check:
    plan = plan_anchors(book, state, table)
    counts: dict[str, int] = {}
    known = [point.id for point in plan.rules.points if point.layout in (None, plan.layout)]
    for name, count in table.installed.items():
        point_id = find_name("point", name, known)
        if point_id in counts:
            raise UserError(f"anchors: the point {point_id!r} is given twice; keep one")
        counts[point_id] = count
    notices = [*_count_notices(plan, counts), *_depth_notices(plan, table)]
    notices += ground_notices(plan, table)
    return Check(plan, counts, notices)


def ground_notices(plan: Plan, ground: GroundTable) -> list[Phrase]:
    """What no number of rods mends."""
    notices = []
    if crowded := [verbatim(point.title) for point in plan.points if _crowded(plan, point)]:
        notices.append(phrase("anchors.crowded", points=_listed(crowded), most=plan.rules.max_rods))
    if plan.rules.needs_pull_tests and not ground.pull_tests:
        notices.append(phrase("anchors.untested"))
    return notices


def _count_notices(plan: Plan, counts: Mapping[str, int]) -> list[Phrase]:
    short = [
        phrase("anchors.shortfall", point=point.title, has=counts[point.id], needs=point.rods)
        for point in plan.points
        if point.id in counts and counts[point.id] < point.rods and not _crowded(plan, point)
    ]
    unknown = [verbatim(point.title) for point in plan.points if point.id not in counts]
    return [
        phrase(key, points=_listed(points))
        for key, points in (("anchors.too_few", short), ("anchors.not_counted", unknown))
        if points
    ]


def _depth_notices(plan: Plan, table: InstalledTable) -> list[Phrase]:
    rods = [need.book_rod for point in plan.points for need in point.needs if need.book_rod]
    if not plan.rules.depth_is_minimum or not rods:
        return []
    least = max(rod.depth for rod in rods)
    if table.rod is None:
        return [phrase("anchors.depth_unknown", least=least * 100)]
    if table.rod.depth < least:
        return [phrase("anchors.too_shallow", depth=table.rod.depth * 100, least=least * 100)]
    return []


def _crowded(plan: Plan, point: Point) -> bool:
    return plan.rules.max_rods is not None and point.rods > plan.rules.max_rods


def _listed(items: list[Phrase]) -> Phrase:
    return reduce(lambda first, last: phrase("anchors.list", first=first, last=last), items)
