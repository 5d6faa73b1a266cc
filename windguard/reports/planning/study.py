"""One pass over a file, with a twin of each structure in each of its states."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta, tzinfo

from windguard.errors import UserError
from windguard.monitor.events import Event
from windguard.monitor.levels import Level
from windguard.monitor.readings import Reading, Rejected
from windguard.monitor.specs import SiteSpec, StateSpec, StructureSpec
from windguard.replay import Change, Replay
from windguard.reports.planning.peaks import Peaks

Month = tuple[int, int]

_MOST_YEARS = 100
_MOST_SECONDS = _MOST_YEARS * 366 * 86400.0


@dataclass
class Case:
    """One structure in one state. Times are in seconds, by the site's calendar month."""

    state: StateSpec
    planned: bool
    """The state that the site file gives."""
    evacuations: defaultdict[Month, int] = field(default_factory=lambda: defaultdict(int))
    closed: defaultdict[Month, float] = field(default_factory=lambda: defaultdict(float))
    cut_short: int = 0
    """The evacuations that ran into a gap or the file's end, so that their length is unknown."""
    ranks: Peaks = field(default_factory=Peaks)
    level: Level = Level.NO_DATA
    since: float = 0.0
    met_gap: bool = False

    @property
    def rated(self) -> bool:
        return all(self.state.rated)

    @property
    def all_evacuations(self) -> int:
        return sum(self.evacuations.values())

    @property
    def all_closed(self) -> float:
        return sum(self.closed.values())


class Study:
    """Memory grows with the months and the states, not with the readings."""

    def __init__(self, site: SiteSpec, zone: tzinfo, rate: float | None = None) -> None:
        self.sensor, self.rules, self._zone = site.sensors[0].id, site.rules, zone
        self.structures: list[tuple[StructureSpec, list[Case]]] = []
        self.left_out: list[StructureSpec] = []
        self.gusts, self.means, self.gaps = Peaks(), Peaks(), Peaks()
        self.missing: defaultdict[Month, float] = defaultdict(float)
        self.end = 0.0
        """The seconds from the first reading to the latest."""
        self._cases: dict[str, Case] = {}
        self._blind_since: float | None = None
        twins: list[StructureSpec] = []
        for structure in site.structures:
            if self.sensor in structure.states[0].limits:
                twins += self._twins(structure)
            else:
                self.left_out.append(structure)
        self.replay = Replay(replace(site, structures=(*site.structures, *twins)), rate)

    def _twins(self, structure: StructureSpec) -> Iterator[StructureSpec]:
        planned = structure.state(structure.first_state) or structure.states[0]
        cases = [Case(state, state is planned) for state in structure.states]
        self.structures.append((structure, cases))
        for number, case in enumerate(cases):
            # No id in a site file holds a line break.
            twin = f"{structure.id}\n{number}"
            self._cases[twin] = case
            state = replace(case.state, limits={self.sensor: case.state.limits[self.sensor]})
            yield replace(structure, id=twin, states=(state,), first_state=state.id)

    def run(self, reports: Iterable[Reading | Rejected]) -> Iterator[Change]:
        """Gives the changes of the site's own structures; the totals stand once it has ended."""
        for change in self.replay.run(reports, self):
            if change.structure not in self._cases:
                yield change
        if self.end > _MOST_SECONDS:
            raise UserError(
                f"the readings span more than {_MOST_YEARS} years; mend the file's wrong dates"
            )
        self._lose_sight()
        self._regain_sight(self.end)
        for series in (self.gusts, self.means, self.gaps, *(c.ranks for c in self._cases.values())):
            series.reach(self.end)

    def wind(self, now: float, gust: float, mean: float | None) -> None:
        self.end = now
        if not gust and self._blind_since is not None:
            return  # Seized cups are no calm.
        self.gusts.add(now, gust)
        if mean is not None:
            self.means.add(now, mean)

    def event(self, now: float, event: Event) -> None:
        case = self._cases.get(event.structure or "")
        if case is None:
            return
        if event.type == "blind":
            self._lose_sight()
        elif event.type == "sighted":
            self._regain_sight(now)
        elif event.type == "level" and event.level:
            # The twins share one sensor, and `no_data` is announced just before blindness.
            if event.level is Level.NO_DATA:
                self._lose_sight()
            self._settle(case, now)
            case.level, case.met_gap = event.level, False
            if event.level is Level.EVACUATE:
                case.evacuations[self._month_at(now)] += 1

    def months(self) -> dict[Month, float]:
        """The seconds that the file spans in each month."""
        return dict(self._by_month(0.0, self.end))

    def time_at(self, now: float) -> datetime:
        return (self.replay.start + timedelta(seconds=now)).astimezone(self._zone)

    def _lose_sight(self) -> None:
        """A gap counts from the last reading, not from when the monitor stopped waiting."""
        if self._blind_since is not None:
            return
        for case in self._cases.values():
            self._settle(case, self.end)
            if case.level is Level.EVACUATE and not case.met_gap:
                case.met_gap = True
                case.cut_short += 1
        self._blind_since = self.end

    def _regain_sight(self, now: float) -> None:
        if self._blind_since is None:
            return
        if now > self._blind_since:
            self.gaps.cover(self._blind_since, now, 1.0)
        for month, seconds in self._by_month(self._blind_since, now):
            self.missing[month] += seconds
        for case in self._cases.values():
            self._settle(case, now)
        self._blind_since = None

    def _settle(self, case: Case, now: float) -> None:
        """Books the time since the case was last settled, unless nothing was seen in it."""
        if self._blind_since is None and case.level is not Level.NO_DATA:
            case.ranks.cover(case.since, now, case.level.rank)
            if case.level is Level.EVACUATE:
                for month, seconds in self._by_month(case.since, now):
                    case.closed[month] += seconds
        case.since = now

    def _month_at(self, now: float) -> Month:
        time = self.time_at(now)
        return time.year, time.month

    def _by_month(self, start: float, end: float) -> Iterator[tuple[Month, float]]:
        (year, month), last = self._month_at(start), self._month_at(end)
        while (year, month) < last:
            following = datetime(year + month // 12, month % 12 + 1, 1, tzinfo=self._zone)
            border = (following - self.replay.start).total_seconds()
            yield (year, month), border - start
            start, year, month = border, following.year, following.month
        yield last, end - start
