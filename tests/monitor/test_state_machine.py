"""Random storms, silences, restarts and commands, held against the safety rules."""

import math
from contextlib import suppress

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from tests.support.rig import TENT, Rig, site_spec
from windguard.monitor.commands import (
    Acknowledge,
    AllClear,
    LowerLimit,
    RefusedError,
    RestoreLimit,
    SetInService,
    SetState,
    Strike,
)

QUIET = 20
speeds = st.sampled_from([0, 3, 3, 3, 9, 14, 19, 22.7, 25, 33, 75])


class SafetyRules(RuleBasedStateMachine):
    """The model knows only what was fed in; it never asks the monitor what to expect."""

    def __init__(self):
        super().__init__()
        self.rig = Rig(site_spec(quiet=QUIET))
        self.state, self.lowered, self.in_service = "no-belts", math.inf, True
        self.fresh_at = self.over_at = -math.inf
        self.sighted_at = math.inf
        self.latched = self.ever_over = False
        self.gust = None
        self.last_view = self.rig.view()

    @property
    def limit(self):
        return min(TENT[self.state].gust, self.lowered)

    @property
    def sighted(self):
        return self.in_service and self.rig.now - self.fresh_at <= 10

    def weigh(self, gust):
        if self.in_service and gust is not None and gust >= self.limit:
            self.latched = self.ever_over = True
            self.over_at = max(self.over_at, self.fresh_at)

    @rule(gust=speeds, seconds=st.sampled_from([1, 4, 25]))
    def wind(self, gust, seconds):
        for _ in range(seconds):
            was_sighted = self.sighted
            self.rig.read(0, gust=gust)
            self.fresh_at, self.gust = self.rig.now, gust
            if not was_sighted:
                self.sighted_at = self.rig.now
            self.weigh(gust)
            assert not self.latched or self.rig.level == "evacuate"
            self.rig.monitor.tick(self.rig.now)

    @rule(seconds=st.sampled_from([2, 11, 40]))
    def silence(self, seconds):
        self.rig.wait(seconds)

    @rule(speed=st.sampled_from([-1, 76, math.nan]))
    def impossible(self, speed):
        assert self.rig.read(speed, after=0) is None

    @rule(gust=speeds)
    def late_peak(self, gust):
        self.rig.read(0, gust=gust, age=120, after=0)
        self.weigh(gust)

    @rule(state=st.sampled_from(list(TENT)))
    def set_state(self, state):
        self.rig.do(SetState("main", state))
        self.state = state
        self.weigh(self.gust if self.sighted else None)

    @rule(gust=st.sampled_from([8, 12]))
    def lower(self, gust):
        with suppress(RefusedError):
            self.rig.do(LowerLimit("main", gust=gust))
            self.lowered = gust
            self.weigh(self.gust if self.sighted else None)

    @rule(behind=st.sampled_from([0, 1]))
    def acknowledge(self, behind):
        with suppress(RefusedError):
            self.rig.do(Acknowledge("main", (self.rig.view().alarm or 0) - behind))
            assert not behind

    @rule()
    def all_clear(self):
        with suppress(RefusedError):
            self.rig.do(AllClear("main", "Inspected"))
            assert self.sighted
            assert self.rig.now - max(self.sighted_at, self.over_at) >= QUIET
            self.latched = False

    @rule(way=st.sampled_from(["strike", "service", "limit"]))
    def way_out(self, way):
        with suppress(RefusedError):
            if way == "strike":
                self.rig.do(Strike("mast", 30, 0, "False"))
                if self.rig.now - self.fresh_at <= 30:
                    self.gust = None
            elif way == "service":
                self.in_service = not self.in_service
                self.rig.do(SetInService("mast", self.in_service, "False"))
                self.sighted_at = self.fresh_at
            else:
                self.rig.do(RestoreLimit("main", "False"))
                self.lowered = math.inf
            self.latched, self.over_at = False, -math.inf
            self.weigh(self.gust if self.sighted else None)

    @rule(downtime=st.sampled_from([-86400, 1, 86400]))
    def restart(self, downtime):
        self.rig.restart(downtime=downtime)
        self.fresh_at = self.over_at = -math.inf

    @invariant()
    def the_rules_hold(self):
        view, before = self.rig.view(), self.last_view
        self.last_view = view
        assert (view.state, view.gust_limit) == (self.state, self.limit)
        assert view.blind == (not self.sighted)
        if self.latched:
            assert view.level == "evacuate"
        if view.level == "evacuate":
            assert self.ever_over
            assert "belts" not in self.rig.advice
        if view.level == "normal":
            assert self.sighted
            assert self.state != "open"
            assert (self.gust or 0) < 0.6 * self.limit
        if view.level.rank > max(before.level.rank, 2):
            assert view.alarm not in (None, before.alarm)
            assert not view.acknowledged


TestSafetyRules = SafetyRules.TestCase
TestSafetyRules.settings = settings(max_examples=150, stateful_step_count=40)
