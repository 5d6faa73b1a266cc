"""Counts wrong tokens for each address, in bounded memory."""

import math
from collections import OrderedDict, deque

from windguard.store.accounts import digest

ALLOWED = 10
WINDOW_SECONDS = 60
REMEMBERED = 1024


class Guesses:
    def __init__(self) -> None:
        self._times: OrderedDict[str, deque[float]] = OrderedDict()
        self._seen: deque[str] = deque(maxlen=REMEMBERED)

    def count(self, address: str, now: float) -> int:
        """Gives 0 if this wrong token is within the allowance, or else the seconds to wait."""
        times = self._times.setdefault(address, deque(maxlen=ALLOWED))
        self._times.move_to_end(address)
        if len(self._times) > REMEMBERED:
            self._times.popitem(last=False)
        if len(times) == ALLOWED and (wait := times[0] + WINDOW_SECONDS - now) > 0:
            return math.ceil(wait)
        times.append(now)
        return 0

    def seen_before(self, token: str) -> bool:
        key = digest(token)
        if key in self._seen:
            return True
        self._seen.append(key)
        return False
