"""The monitor with a clock that the test turns."""

import json

from windguard.language import Voice, verbatim
from windguard.limits import Limit, parse_exposure
from windguard.monitor.monitor import Monitor
from windguard.monitor.readings import Reading
from windguard.monitor.specs import Rules, SensorSpec, SiteSpec, StateSpec, StructureSpec
from windguard.site import load_site

# The Organic Concept tent at a 10 m mast in terrain II, and 60 % of its weaker state.
TENT = {"no-belts": Limit(22.7, 14.92), "belts": Limit(31.1, 20.5), "open": Limit(13.62, 8.95)}


def tent(structure_id="main", sensors=("mast",), book="tent"):
    work = {"belts": verbatim("Fit the storm belts now")}
    states = tuple(
        StateSpec(
            state,
            verbatim(state),
            dict.fromkeys(sensors, (limit,)),
            (state != "open",),
            work.get(state),
        )
        for state, limit in TENT.items()
    )
    return StructureSpec(structure_id, structure_id, states, "no-belts", book)


def site_spec(*structures, sensors=("mast",), terrain="II", **rules):
    structures = structures or (tent(sensors=sensors),)
    specs = tuple(map(SensorSpec, sensors))
    return SiteSpec(parse_exposure(terrain), specs, structures, Rules(**rules))


class Rig:
    @classmethod
    def of_site(cls, folder, text):
        (folder / "site.toml").write_text(text, "utf-8")
        return cls(load_site(folder / "site.toml").spec())

    def __init__(self, site=None):
        self.site = site or site_spec()
        self.now = 1000.0
        self.monitor = Monitor(self.site, self.now)
        self._events = []

    def read(self, speed, sensor="mast", after=1.0, **fields):
        self.now += after
        return self.monitor.observe(sensor, Reading(speed, **fields), self.now)

    def blow(self, speed, seconds, **by_sensor):
        """Steady wind at 1 Hz; `speed` is the mast's, and None keeps it silent."""
        for _ in range(seconds):
            self.now += 1
            for sensor, value in {"mast": speed, **by_sensor}.items():
                if value is not None:
                    # Wind that never moves by a hair would be a stuck sensor.
                    self.read(value and value + self.now % 2 * 1e-12, sensor, after=0)
            self.monitor.tick(self.now)
        return self

    def wait(self, seconds):
        return self.blow(None, seconds)

    def do(self, command, actor="officer"):
        self.monitor.command(command, actor, self.now)

    def restart(self, site=None, downtime=60.0):
        saved = json.loads(json.dumps(self.monitor.snapshot(self.now), allow_nan=False))
        self.events()
        self.site, self.now = site or self.site, 5.0
        self.monitor = Monitor(self.site, self.now)
        self.monitor.restore(saved, downtime, self.now)

    def events(self, kind=None):
        self._events += self.monitor.drain()
        return [event for event in self._events if kind in (None, event.type)]

    def sensor(self, sensor="mast"):
        return self.monitor.sensors(self.now)[sensor]

    def view(self, structure="main"):
        return self.monitor.structures(self.monitor.sensors(self.now))[structure]

    @property
    def level(self):
        return self.view().level

    @property
    def advice(self):
        return " ".join(map(Voice().say, self.view().advice))

    @property
    def notices(self):
        return " ".join(map(Voice().say, self.view().notices))
