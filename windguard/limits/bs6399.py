"""The standard method of BS 6399-2: from the map's basic wind speed to a dynamic pressure."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from windguard.schema import Speed, Table

_HEIGHTS = (2, 5, 10, 15, 20, 30, 50, 100)
# Table 4: Sb at each height, by site and by km from the sea.
_TERRAIN_FACTORS = {
    "country": {
        0.0: (1.48, 1.65, 1.78, 1.85, 1.90, 1.96, 2.04, 2.12),
        0.1: (1.48, 1.65, 1.78, 1.85, 1.90, 1.96, 2.04, 2.12),
        2.0: (1.40, 1.62, 1.78, 1.85, 1.90, 1.96, 2.04, 2.12),
        10.0: (1.35, 1.57, 1.73, 1.82, 1.89, 1.96, 2.04, 2.12),
        100.0: (1.26, 1.45, 1.62, 1.71, 1.77, 1.85, 1.95, 2.07),
    },
    "town": {
        2.0: (1.18, 1.50, 1.73, 1.85, 1.90, 1.96, 2.04, 2.12),
        10.0: (1.15, 1.45, 1.69, 1.82, 1.89, 1.96, 2.04, 2.12),
        100.0: (1.07, 1.36, 1.58, 1.71, 1.77, 1.85, 1.95, 2.07),
    },
}

_Factor = Annotated[float, Field(ge=0.5, le=1)]


class Bs6399(Table):
    """The inputs of a book's calculation. They describe its design case, not the user's site."""

    basic_speed: Annotated[Speed, Field(ge=10, le=40)]
    years: Annotated[float, Field(gt=0, le=100)]
    site: Annotated[Literal["country", "town"], BeforeValidator(lambda v: str(v).strip().lower())]
    sea_km: Annotated[float, Field(ge=0, le=100)]
    altitude_factor: Annotated[float, Field(ge=1, le=2)] = 1
    direction_factor: _Factor = 1
    season_factor: _Factor = 1

    def probability_factor(self) -> float:
        """Sp."""
        risk = 0.632 if self.years <= 1 else 1 / self.years
        return math.sqrt((5 - math.log(-math.log(1 - risk))) / (5 - math.log(-math.log(0.98))))

    def site_speed(self) -> float:
        """Vs."""
        factors = self.altitude_factor * self.direction_factor * self.season_factor
        return self.basic_speed * factors * self.probability_factor()

    def terrain_factor(self, height: float) -> float:
        """Sb. A town within 2 km of the sea is extrapolated, which gives less than the country."""
        if height > _HEIGHTS[-1]:
            raise ValueError(f"bs6399 holds up to {_HEIGHTS[-1]} m; give the pressure instead")
        columns = _TERRAIN_FACTORS[self.site]
        at_height = [_linear(_HEIGHTS, each, max(height, _HEIGHTS[0])) for each in columns.values()]
        return _linear(list(columns), at_height, self.sea_km)

    def effective_speed(self, height: float) -> float:
        """Ve."""
        return self.site_speed() * self.terrain_factor(height)

    def pressure(self, height: float) -> float:
        return 0.613 * self.effective_speed(height) ** 2

    def working(self, height: float) -> str:
        return (
            f"BS 6399-2: Vb {self.basic_speed:.4g} m/s, Sp {self.probability_factor():.3f}, "
            f"Vs {self.site_speed():.3f} m/s, Sb {self.terrain_factor(height):.3f}, "
            f"Ve {self.effective_speed(height):.3f} m/s"
        )


def _linear(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    i = max(bisect_left(xs, x), 1)
    return ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1])
