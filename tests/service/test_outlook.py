from dataclasses import replace
from datetime import UTC, datetime

import pytest

from tests.support.rig import Rig
from tests.support.service import site_text
from windguard.monitor.commands import LowerLimit, SetDown
from windguard.service.outlook import Outlook
from windguard.service.status import status_of
from windguard.site import load_site

SITE = site_text(
    "udp://127.0.0.1:10110",
    structure='name = "Big top"\ngust_limit = "20 m/s"',
    more='[[structures]]\nid = "strong"\ngust_limit = "40 m/s"\n[rules]\noutlook_alert_percent = 3',
)


class Watched(Rig):
    def __init__(self, site):
        super().__init__(site.spec())
        self.loaded, self.outlook, self.alerts = site, Outlook(), []

    def gusts(self, gust, minutes, sensor="mast"):
        for turn in range(6 * minutes):
            self.now += 10
            if gust:
                self.read(gust / 2 + turn % 2 / 10, sensor, after=0, gust=gust)
            self.monitor.tick(self.now)
            self.alerts += self.outlook.tick(self.loaded, self.monitor, self.now)
        return self

    def card(self):
        sensors = self.monitor.sensors(self.now)
        views = self.monitor.structures(sensors)
        status = status_of(self.loaded, datetime.now(UTC), sensors, views, [], None)
        self.outlook.add_to(status, self.loaded)
        return status["structures"][0]["outlook"], status["structures"][0]["outlook_warning"]


@pytest.fixture
def site(tmp_path):
    (tmp_path / "site.toml").write_text(SITE, "utf-8")
    return load_site(tmp_path / "site.toml")


def test_without_enough_live_wind_it_is_unknown_and_never_zero(site):
    rig = Watched(site)
    assert rig.card() == rig.gusts(3, 4).card() == (None, False)
    chance, warning = rig.gusts(3, 2).card()
    assert (0 < chance < 0.001, warning) == (True, False)
    assert rig.gusts(15, 5).card()[1] is True
    assert rig.gusts(None, 1).card() == (None, False)


def test_one_alert_until_the_chance_has_fallen_well_back(site):
    rig = Watched(site).gusts(15, 10)
    [alert] = rig.alerts
    assert (alert.type, alert.details["structures"]) == ("outlook", ["main"])
    assert site.voice.say(alert.details["text"]).startswith("Big top: the chance")
    assert 0.015 < rig.gusts(11, 11).card()[0] < 0.03
    assert len(rig.gusts(15, 5).gusts(None, 15).gusts(15, 10).alerts) == 1
    assert len(rig.gusts(5, 30).gusts(15, 1).alerts) == 2


def test_no_alert_unless_it_is_asked_for(site):
    assert Watched(replace(site, outlook_alert_percent=None)).gusts(15, 10).alerts == []


def test_no_alert_at_prepare_nor_on_the_way_down_from_it(site):
    rig = Watched(site).gusts(17, 10)
    assert (rig.level, rig.card()[1]) == ("prepare", True)
    assert (rig.gusts(15, 40).level, rig.alerts) == ("watch", [])


def test_a_structure_that_is_down_has_no_outlook(site):
    rig = Watched(site)
    rig.do(SetDown("main", True, "Packed away"))
    assert (rig.gusts(15, 10).card(), rig.alerts) == ((None, False), [])


def test_a_lowered_limit_shows_at_the_next_tick(site):
    rig = Watched(site).gusts(6, 10)
    rig.do(LowerLimit("main", gust=8, reason="Soft ground"))
    rig.outlook.tick(site, rig.monitor, rig.now)
    assert rig.card()[0] > 0.005


def test_a_hand_held_meter_speaks_only_when_the_mast_does_not(site):
    rig = Watched(site)
    for _ in range(8):
        rig.gusts(3, 1).read(7, "hand-held", after=0, gust=14)
    assert rig.gusts(3, 1).card()[0] < 0.001
    assert rig.gusts(None, 2).card()[0] > 0.01
