"""The shelter timer. It is the whole site's, and apart from the wind's levels."""

import math

from windguard.monitor.events import Event
from windguard.monitor.views import LightningView

SHELTER_SECONDS = 1800.0
# A storm can bring several strikes a second; one a minute tells the story.
_LOG_SECONDS = 60.0


class Shelter:
    def __init__(self, reach_km: float) -> None:
        self.active = False
        self._reach_km = reach_km
        self._struck_at = self._logged_at = -math.inf
        self._distance_km: float | None = None

    def strike(self, distance_km: float | None, sensor: str | None, now: float) -> list[Event]:
        """A strike at an unknown distance may be a near one."""
        if distance_km is not None and distance_km > self._reach_km:
            return []
        began, self.active = not self.active, True
        self._struck_at, self._distance_km = max(now, self._struck_at), distance_km
        if not began and now - self._logged_at < _LOG_SECONDS:
            return []
        self._logged_at = now
        kind = "lightning" if began else "lightning_again"
        return [Event(kind, sensor=sensor, details={"distance_km": distance_km})]

    def resume(self, now: float) -> None:
        """Nobody listened during a restart, so the time starts again."""
        self.active, self._struck_at = True, now

    def review(self, now: float) -> list[Event]:
        if self.active and now - self._struck_at >= SHELTER_SECONDS:
            self.active = False
            return [Event("lightning_over")]
        return []

    def view(self, now: float) -> LightningView | None:
        remaining = max(0.0, self._struck_at + SHELTER_SECONDS - now)
        return LightningView(remaining, self._distance_km) if self.active else None
