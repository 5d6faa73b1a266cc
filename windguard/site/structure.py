"""A structure on this site: its book's limits at this site's sensors, in this terrain."""

import math
from collections.abc import Mapping
from datetime import date
from pathlib import Path

from windguard.errors import UserError
from windguard.language import Phrase, verbatim
from windguard.limits import Limit, Placement, load_book, lowest, notices, rate
from windguard.limits.anchors.installed import anchor_notices
from windguard.limits.audit import slip_notices
from windguard.monitor.specs import HAND_HELD, StateSpec, StructureSpec
from windguard.schema import suggest
from windguard.site.tables import SiteTable, StructureTable

# The share of its weakest rated limits that an unrated structure climbs the levels on.
PRECAUTION = 0.6
# The lowest that a meter may be held, which gives the lowest limit.
IN_THE_HAND = Placement(2.0)
# Stands for a forecast among the sensors, none of which can have an empty id.
_STATION = ""


class SiteStructure:
    def __init__(
        self,
        table: StructureTable,
        site: SiteTable,
        placements: Mapping[str, Placement],
        folder: Path,
    ) -> None:
        self.id, self.name = table.id, table.name or table.id
        self.book = load_book(table.book, folder) if table.book else None
        self.states: tuple[str | None, ...] = tuple(self.book.states) if self.book else (None,)
        self.placements = _chosen(table.sensors, placements)
        self.people, self.anchors = table.people.over(site.people), table.anchors
        self._exposure = site.terrain
        self.own_limit = Limit(table.gust_limit, table.mean_limit)
        self.sources = self.placements | {HAND_HELD.id: IN_THE_HAND}
        self._ratings = {
            (state, sensor): self._rate(state, placement)
            for state in self.states
            for sensor, placement in (
                self.sources | {_STATION: Placement(10.0, station=True)}
            ).items()
        }
        self._first_sensor = next(iter(self.placements))
        self._refuse_unrated_terrain()
        self._refuse_raised_limits()
        self.state = self._weakest_state() if table.state is None else self._named(table.state)
        self._slips = slip_notices(self.book) if self.book else []
        self._anchor_notices = {
            state: anchor_notices(self.book, state, self.anchors)
            for state in self.states
            if self.book and self.anchors and state
        }

    def ratings(self, state: str | None, sensor: str) -> tuple[Limit | None, ...]:
        """The book's limit for each terrain sector; None where it is not rated."""
        return self._ratings[state, sensor]

    def station_limit(self, state: str | None) -> Limit:
        """What a forecast is held against: the lowest of any direction, or else the precaution."""
        return lowest(self._limits_in_force(state, _STATION))

    def limit(self, state: str | None, sensor: str) -> Limit | None:
        """The lowest limit of any wind direction; None if one direction is not rated."""
        ratings = self._ratings.get((state, sensor), (None,))
        rated = [limit for limit in ratings if limit]
        return lowest([*rated, self.own_limit]) if len(rated) == len(ratings) else None

    def notices(self, today: date, state: str | None = None) -> list[Phrase]:
        found = self._slips + self._anchor_notices.get(state or self.state or "", [])
        if self.book:
            for placement in self.placements.values():
                said = notices(self.book, self._exposure, placement, today)
                found += [notice for notice in said if notice not in found]
        return found

    def spec(self) -> StructureSpec:
        states = tuple(map(self._state_spec, self.states))
        if (book := self.book) is None:
            return StructureSpec(self.id, self.name, states)
        return StructureSpec(
            self.id,
            self.name,
            states,
            self.state,
            book.id,
            book.snow_cm,
            book.actions,
            book.forecast_evacuates,
        )

    def _state_spec(self, state_id: str | None) -> StateSpec:
        limits = {sensor: self._limits_in_force(state_id, sensor) for sensor in self.sources}
        rated = tuple(limit is not None for limit in self._ratings[state_id, self._first_sensor])
        if self.book is None or state_id is None:
            return StateSpec(None, verbatim(""), limits, rated)
        state = self.book.states[state_id]
        return StateSpec(state_id, state.label, limits, rated, state.work)

    def _limits_in_force(self, state: str | None, sensor: str) -> tuple[Limit, ...]:
        return tuple(
            lowest([limit or self._precaution(sensor, sector), self.own_limit])
            for sector, limit in enumerate(self._ratings[state, sensor])
        )

    def _rate(self, state: str | None, placement: Placement) -> tuple[Limit | None, ...]:
        if self.book is None or state is None:
            return (self.own_limit,) * len(self._exposure.terrains)
        return tuple(rate(self.book, state, each, placement) for each in self._exposure.terrains)

    def _precaution(self, sensor: str, sector: int) -> Limit:
        by_state = [self._ratings[state, sensor] for state in self.states]
        here = [limit for ratings in by_state if (limit := ratings[sector])]
        weakest = lowest(here or [limit for ratings in by_state for limit in ratings if limit])
        gust, mean = (speed and speed * PRECAUTION for speed in (weakest.gust, weakest.mean))
        return Limit(gust, mean)

    def _weakest_state(self) -> str | None:
        def strength(state: str | None) -> tuple[int, float]:
            ratings = self._ratings[state, self._first_sensor]
            gusts = [limit.gust or math.inf for limit in ratings if limit]
            return (0 if gusts else 1), min(gusts, default=math.inf)

        return min(self.states, key=strength)

    def _named(self, wanted: str) -> str:
        known = {state.casefold(): state for state in self.states if state}
        if state := known.get("-".join(wanted.casefold().replace("_", " ").split())):
            return state
        if state := known.get(wanted.casefold()):
            return state
        raise UserError(f"state: its book has no {wanted!r}; {suggest(wanted, known.values())}")

    def _refuse_unrated_terrain(self) -> None:
        if self.book and not any(any(ratings) for ratings in self._ratings.values()):
            rated = {each for state in self.book.states for each in self.book.rated_terrains(state)}
            names = ", ".join(f"{t.category} ({t.name})" for t in sorted(rated, key=lambda t: t.z0))
            raise UserError(
                f"its book rates no state in this site's terrain, only in: {names or 'none'}; "
                "check `terrain`, or ask the supplier for a calculation that covers this site"
            )

    def _refuse_raised_limits(self) -> None:
        rated = [
            limit
            for (_, sensor), ratings in self._ratings.items()
            for limit in ratings
            if limit and sensor != _STATION
        ]
        for kind in ("gust", "mean"):
            own = getattr(self.own_limit, kind)
            highest = max(getattr(limit, kind) or math.inf for limit in rated)
            if own and own > highest:
                raise UserError(
                    f"{kind}_limit: {own:.1f} m/s is above the {highest:.1f} m/s that its book "
                    "allows at best; a site may only lower a limit, so lower it or remove it"
                )


def _chosen(wanted: list[str] | None, known: Mapping[str, Placement]) -> dict[str, Placement]:
    for sensor in wanted or ():
        if sensor not in known:
            raise UserError(f"sensors: there is no sensor {sensor!r}; {suggest(sensor, known)}")
    return {sensor: known[sensor] for sensor in wanted or known}
