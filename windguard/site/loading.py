"""From a site file to a Site."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from windguard.alerts.config import AlertConfig, parse_alert
from windguard.errors import UserError
from windguard.fleet.config import FleetTable
from windguard.forecast.config import ForecastTable
from windguard.language import Voice
from windguard.limits import Exposure, Placement, gust_factor
from windguard.limits.profile import STATION_GUST_FACTOR, mean_profile
from windguard.monitor.specs import HAND_HELD, Rules, SensorSpec, SiteSpec
from windguard.schema import suggest, validate
from windguard.sensors.config import SensorConfig, SourceConfig, parse_detector, parse_sensor
from windguard.site.structure import SiteStructure
from windguard.site.tables import SiteTable
from windguard.textfile import parse_toml, read_toml_text


@dataclass(frozen=True)
class Site:
    path: Path
    name: str
    voice: Voice
    exposure: Exposure
    rules: Rules
    forecast: ForecastTable | None
    outlook_alert_percent: float | None
    fleet: FleetTable | None
    url: str | None
    public_status: bool
    sensors: tuple[SensorConfig, ...]
    structures: tuple[SiteStructure, ...]
    alerts: tuple[AlertConfig, ...]
    lightning: tuple[SourceConfig, ...] = ()
    text: str = field(default="", repr=False, compare=False)
    """The file as it was read, passwords included."""

    @property
    def sources(self) -> tuple[SourceConfig, ...]:
        """All that the service reads."""
        return (*self.sensors, *self.lightning)

    def spec(self) -> SiteSpec:
        sensors = (*map(self._sensor_spec, self.sensors), HAND_HELD)
        structures = tuple(structure.spec() for structure in self.structures)
        return SiteSpec(self.exposure, sensors, structures, self.rules)

    def _sensor_spec(self, sensor: SensorConfig) -> SensorSpec:
        if sensor.station:
            return SensorSpec(sensor.id, STATION_GUST_FACTOR, sensor.stale_seconds, station=True)
        terrains = self.exposure.terrains
        return SensorSpec(
            sensor.id,
            max(gust_factor(terrain, sensor.height) for terrain in terrains),
            sensor.stale_seconds,
            mean_factor=max(mean_profile(terrain, sensor.height) for terrain in terrains),
        )


def load_site(path: Path | str) -> Site:
    return parse_site(read_toml_text(path), Path(path))


def parse_site(text: str, path: Path) -> Site:
    table = validate(SiteTable, parse_toml(text, path), str(path))
    sensors = tuple(
        parse_sensor(sensor, _place(path, "sensors", number, sensor), path.parent)
        for number, sensor in enumerate(table.sensors, 1)
    )
    lightning = tuple(
        parse_detector(detector, _place(path, "lightning", number, detector), path.parent)
        for number, detector in enumerate(table.lightning, 1)
    )
    alerts = tuple(
        parse_alert(alert, _place(path, "alerts", number, alert), path.parent)
        for number, alert in enumerate(table.alerts, 1)
    )
    _refuse_twins(path, "sensors", (sensor.id for sensor in sensors))
    _refuse_twins(path, "lightning", (each.id for each in (*sensors, *lightning)))
    if any(sensor.id == HAND_HELD.id for sensor in sensors):
        raise UserError(
            f"{path}: sensors: {HAND_HELD.id!r} names officers' readings; use another id"
        )
    _refuse_twins(path, "structures", (structure.id for structure in table.structures))

    known = [structure.id for structure in table.structures]
    for alert in alerts:
        for wanted in alert.structures or ():
            if wanted not in known:
                raise UserError(
                    f"{path}: alerts {alert.id!r}: structures: there is no structure {wanted!r}; "
                    f"{suggest(wanted, known)}"
                )

    placements = {sensor.id: Placement(sensor.height, sensor.station) for sensor in sensors}
    structures = []
    for structure in table.structures:
        try:
            structures.append(SiteStructure(structure, table, placements, path.parent))
        except UserError as error:
            raise UserError(f"{path}: structures {structure.id!r}: {error}") from None
    return Site(
        path=path,
        name=table.name,
        voice=Voice(table.language, table.units, table.timezone),
        exposure=table.terrain,
        rules=table.rules.rules,
        forecast=table.forecast,
        outlook_alert_percent=table.rules.outlook_alert_percent,
        fleet=table.fleet and table.fleet.beside(path.parent),
        url=table.url,
        public_status=table.public_status,
        sensors=sensors,
        structures=tuple(structures),
        alerts=alerts,
        lightning=lightning,
        text=text,
    )


def _place(path: Path, kind: str, number: int, table: Mapping[str, Any]) -> str:
    return f"{path}: {kind} " + (repr(table["id"]) if "id" in table else f"no. {number}")


def _refuse_twins(path: Path, kind: str, ids: Iterable[str]) -> None:
    twin, count = Counter(ids).most_common(1)[0]
    if count > 1:
        raise UserError(f"{path}: {kind}: the id {twin!r} is used twice; give each its own")
