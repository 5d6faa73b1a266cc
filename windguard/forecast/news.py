"""Decides which exceedances are worth an alert."""

from collections.abc import Iterable, Sequence

from windguard.forecast.periods import HOUR, Exceedance

MUCH_EARLIER = 2 * HOUR
# Each run of a weather model shifts a storm a little.
SAME_STORM = 3 * HOUR


def sift(
    told: Iterable[Exceedance], found: Sequence[Exceedance], now: float
) -> tuple[list[Exceedance], list[Exceedance]]:
    """Returns what is new or much earlier than it was told, and what to remember as told."""
    known = [each for each in told if each.end + SAME_STORM > now]
    news = []
    for each in found:
        same = [
            old
            for old in known
            if old.start - SAME_STORM < each.end and each.start < old.end + SAME_STORM
        ]
        # The start that was told is kept, so that small moves add up.
        start = min((old.start for old in same), default=None)
        if start is None or start - max(each.start, now) >= MUCH_EARLIER:
            news.append(each)
            start = each.start
        known = [old for old in known if old not in same]
        known.append(Exceedance(start, max(old.end for old in [each, *same])))
    return news, sorted(known)
