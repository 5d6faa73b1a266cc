"""The spells in which a forecast has the wind over one structure's limits."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

# A new forecast shifts a spell a little, and it is still the same storm.
_SAME_SPELL = 3600.0


class Spell(NamedTuple):
    """On the monitor's clock."""

    start: float
    end: float


Spells = Mapping[str | None, Sequence[Spell]]
"""For each state of a structure."""


class Expected:
    def __init__(self, lead: float) -> None:
        self.spells: Spells = {}
        self.near: Spell | None = None
        """The spell that has begun, or begins within the lead time."""
        self._lead = lead
        self._answered_until = -math.inf

    @property
    def unanswered(self) -> bool:
        return self.near is not None and self.near.end > self._answered_until

    def review(self, state: str | None, now: float) -> None:
        spells = self.spells.get(state, ())
        self.near = next((s for s in spells if s.start - self._lead <= now < s.end), None)
        if self.near and self.near.start <= self._answered_until + _SAME_SPELL:
            self.answer()

    def answer(self) -> None:
        """An officer has given the all-clear in full knowledge of this spell."""
        if self.near:
            self._answered_until = max(self._answered_until, self.near.end)

    def snapshot(self, now: float) -> dict[str, Any]:
        answered = self._answered_until - now
        return {
            "answered": answered if answered > -_SAME_SPELL else None,
            "spells": [
                [state, [[start - now, end - now] for start, end in spells]]
                for state, spells in self.spells.items()
            ],
        }

    def restore(self, saved: Mapping[str, Any], saved_at: float) -> None:
        if saved["answered"] is not None:
            self._answered_until = saved_at + saved["answered"]
        self.spells = {
            state: [Spell(saved_at + start, saved_at + end) for start, end in spells]
            for state, spells in saved["spells"]
        }
