"""A Danish load class: from its wind at a weather station to a pressure in each terrain."""

import math
from typing import Annotated, Self

from pydantic import Field, PlainValidator, model_validator

from windguard.limits.profile import STATION_GUST_FACTOR, Terrain, parse_terrain, peak_pressure
from windguard.schema import Speed, Table


class LoadClass(Table):
    """Given by its speed, since Danish documents disagree on the speed of a class number."""

    station_gust: Annotated[Speed, Field(ge=5, le=50)] | None = None
    basic_speed: Annotated[Speed, Field(ge=5, le=35)] | None = None
    season_squared: Annotated[float, Field(ge=0.5, le=1)] = 1
    terrains: list[Annotated[Terrain, PlainValidator(parse_terrain)]] = Field(min_length=1)

    @model_validator(mode="after")
    def _one_speed(self) -> Self:
        if (self.station_gust is None) == (self.basic_speed is None):
            raise ValueError("give the class's station_gust or its basic_speed, one of the two")
        return self

    def station_mean(self) -> float:
        """vb, with the season factor in it."""
        all_year = self.basic_speed or (self.station_gust or 0) / STATION_GUST_FACTOR
        return all_year * math.sqrt(self.season_squared)

    def pressure(self, height: float) -> dict[Terrain, float]:
        return {each: peak_pressure(self.station_mean(), each, height) for each in self.terrains}

    def working(self) -> str:
        return f"Load class with a basic wind speed of {self.station_mean():.2f} m/s"
