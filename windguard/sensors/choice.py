"""Keeps to one device and one kind of message, so wind is neither doubled nor averaged."""

from collections import deque
from statistics import median_low

_SHORTEST_PATIENCE = 5.0
_MOST_DEVICES = 16


class Choice:
    """The lowest rank wins. When it stops coming, the same device's other messages stand in.

    A device that was heard beside the chosen one never stands in: it may be in a sheltered place.
    One that appears only after the chosen one has gone is its replacement.
    """

    def __init__(self) -> None:
        self.device: str | None = None
        self._rank = self._best_rank = 0
        self._heard: float | None = None
        self._pauses: deque[float] = deque(maxlen=5)
        self._newcomers: frozenset[str] = frozenset()
        # Replaced, never changed in place: another thread reads it for notices.
        self._beside: frozenset[str] = frozenset()

    @property
    def ignored(self) -> list[str]:
        return sorted(self._beside - {self.device})

    def expect(self, device: str, rank: int, pause: float) -> None:
        """Makes the choice beforehand, for a file that has been looked into."""
        self.device, self._rank, self._best_rank = device, rank, rank
        self._pauses.append(pause)

    def accepts(self, device: str, rank: int, now: float, *, valid: bool = True) -> bool:
        if self._heard is None:
            self._heard = now
        if device == self.device and rank == self._rank:
            if now > self._heard:
                self._pauses.append(now - self._heard)
            if self._newcomers:
                self._beside, self._newcomers = self._beside | self._newcomers, frozenset()
        elif self._gives_way(device, rank, now - self._heard, valid):
            self._best_rank = min(rank, self._best_rank) if device == self.device else rank
            self.device, self._rank, self._newcomers = device, rank, frozenset()
            self._pauses.clear()
        else:
            if valid and len(self._beside) + len(self._newcomers) < _MOST_DEVICES:
                self._newcomers |= {device} - self._beside - {self.device}
            return False
        self._heard = now
        return True

    def _gives_way(self, device: str, rank: int, silence: float, valid: bool) -> bool:
        if self.device is None:
            return True
        own = device == self.device
        if rank < (self._rank if own else self._best_rank) and (own or valid):
            return True
        usual = median_low(self._pauses) if self._pauses else 0.0
        gone = abs(silence) > max(_SHORTEST_PATIENCE, 2.5 * usual)
        return gone and (own or (valid and device not in self._beside))
