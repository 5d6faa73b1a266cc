"""What an exceedance means for a structure, in a sentence."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo

from windguard.forecast.periods import Exceedance, Period
from windguard.language import Phrase, phrase
from windguard.monitor.grounds import Bounds
from windguard.monitor.specs import StateSpec, StructureSpec

LEAST_TIME_FOR_WORK = 1800.0

ByState = Mapping[str | None, Sequence[Exceedance]]


@dataclass(frozen=True)
class Wording:
    now: float
    zone: tzinfo
    lead: float

    def when(self, time: float) -> Phrase:
        then, today = (datetime.fromtimestamp(each, self.zone) for each in (time, self.now))
        key = {0: "today", 1: "tomorrow"}.get((then.date() - today.date()).days, "later")
        return phrase(f"forecast.{key}", time=then.astimezone(UTC))

    def plain(self, over: Exceedance) -> Phrase:
        key = "forecast.begun" if over.start <= self.now else "forecast.expected"
        return phrase(key, start=self.when(over.start), end=self.when(over.end))

    def advice(self, over: Exceedance, structure: StructureSpec, by_state: ByState) -> Phrase:
        """Names the work that would avoid or delay the exceedance, if there is any."""

        def holds_until(state: StateSpec) -> float:
            starts = (each.start for each in by_state[state.id] if each.end > over.start)
            return min(over.end, next(starts, over.end))

        options = (state for state in structure.states if state.work and all(state.rated))
        best = max(options, key=holds_until, default=None)
        if not (best and best.work and self.now < over.start < holds_until(best)):
            return self.plain(over)
        deadline = over.start - max(self.lead, LEAST_TIME_FOR_WORK)
        by = phrase(
            "forecast.by" if deadline > self.now else "forecast.now", time=self.when(deadline)
        )
        key = "forecast.belts" if best.work.key == "book.work-fit-belts" else "forecast.change"
        said = phrase(key, start=self.when(over.start), by=by, state=best.label)
        if holds_until(best) < over.end:
            return phrase("forecast.even_then", said=said, start=self.when(holds_until(best)))
        return said


def with_estimates(said: Phrase, periods: Sequence[Period], limit: Bounds) -> Phrase:
    """Says so if only an estimated speed puts these periods over the limit."""
    causes = [period for period in periods if period.load(limit) >= 1]
    if all(period.gust is None for period in causes):
        return phrase("forecast.estimated", said=said)
    if all(period.lacks_mean_for(limit) for period in causes):
        return phrase("forecast.estimated_mean", said=said)
    return said
