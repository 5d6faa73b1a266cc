"""The six levels and their order."""

from collections.abc import Iterable
from enum import StrEnum


class Level(StrEnum):
    """From best to worst. Compare `rank`: the members themselves order as text."""

    NORMAL = "normal"
    UNRATED = "unrated"
    NO_DATA = "no_data"
    WATCH = "watch"
    PREPARE = "prepare"
    EVACUATE = "evacuate"

    @property
    def rank(self) -> int:
        return _RANKS[self]


_RANKS = {level: rank for rank, level in enumerate(Level)}


def worst(levels: Iterable[Level]) -> Level:
    return max(levels, key=_RANKS.__getitem__)
