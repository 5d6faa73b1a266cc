"""One storm with one fault in it, an officer who acts, and the verdict."""

import math
import time
from dataclasses import dataclass, field

from tests.soak.faults import CONTROLS, FAULTS
from tests.soak.ledger import MOST_WIND_LOST, Action, Storm, lost_actions, lost_wind
from tests.soak.rig import CALM, LIMIT, SENSORS

# Longer than the wind that may be lost, and than a silent sensor may pass for a working one.
FAULT_SECONDS = 9
STATUS_SECONDS = 8
# A post that hangs, and the longest pause between retries.
WEBHOOK_SECONDS = 25
SETTLE_SECONDS = 15


@dataclass
class Verdict:
    kind: str
    rising: bool
    site: int
    failures: list[str] = field(default_factory=list)
    evacuations: int = 0
    samples: int = 0
    actions: int = 0
    wind_lost: int = 0
    unheard: int = 0


def _within(seconds, condition):
    deadline = time.monotonic() + seconds
    while not (result := condition()) and time.monotonic() < deadline:
        time.sleep(0.25)
    return result


class Officer:
    """Remembers each action that was confirmed, for as long as the site runs."""

    def __init__(self, rig):
        self._rig = rig
        self.confirmed = []
        self.acknowledged = {}
        self.limit = LIMIT

    def work(self):
        words = f"Action {len(self.confirmed)}"
        service = self._rig.service
        answer = service.post("/api/v1/notes", {"text": words}, service.token("officer"))
        assert answer.is_success, f"a note got {answer.status_code}: {answer.text}"
        self.confirmed.append(Action("note", None, "text", words))
        lower = round(self.limit - 0.05, 2)
        assert self._did("lower-limit", "tent", gust_limit=lower, reason=words), "limit refused"
        self.confirmed.append(Action("limit_lowered", "tent", "reason", words))
        self.limit = lower

    def acknowledge(self):
        for structure, card in self._rig.cards().items():
            alarm = card["alarm"]
            unseen = alarm and not card["acknowledged"]
            if unseen and self._did("acknowledge", structure, alarm=alarm):
                self.confirmed.append(Action("acknowledged", structure, "alarm", alarm))
                self.acknowledged[structure] = alarm

    def give_all_clear(self):
        """True once everything is back to normal."""
        cards = self._rig.cards()
        for structure, card in cards.items():
            if card["level"] == "evacuate" and not card["all_clear"]["wait"]:
                words, asked = f"Action {len(self.confirmed)}", time.monotonic()
                if self._did("all-clear", structure, reason=words):
                    self._rig.storms[structure].cleared = asked
                    self.confirmed.append(Action("all_clear", structure, "reason", words))
        return all(card["level"] == "normal" for card in cards.values())

    def _did(self, action, structure, **body):
        answer = self._rig.service.act(action, structure, **body)
        assert answer.status_code in (200, 409), f"{action}: {answer.status_code} {answer.text}"
        return answer.is_success


class Trial:
    """The wind rises during the fault, or it has just dropped and only the latch remembers it."""

    def __init__(self, rig, officer, verdict):
        self._rig, self._officer, self._verdict = rig, officer, verdict
        self._fail = verdict.failures.append
        self._old_alerts = {alert["id"] for alert in rig.webhook.attempts}

    def run(self):
        rig, officer, verdict = self._rig, self._officer, self._verdict
        rig.storms = {structure: Storm() for structure in SENSORS}
        began, actions = int(time.time()), len(officer.confirmed)
        peak = rig.random.randint(LIMIT + 8, LIMIT + 16)
        if not verdict.rising:
            rig.wind = peak
            self._expect_status(SENSORS, "before the fault")
            rig.wind = CALM
            officer.acknowledge()
        rig.wind_in_fault = peak if verdict.rising else CALM
        officer.work()
        with (FAULTS | CONTROLS)[verdict.kind](rig):
            self._during_fault()
        self._expect_status(SENSORS, "after the fault")
        rig.wind = CALM
        self._check_memory()
        self._expect_webhook(SENSORS, "after the fault")
        ended = int(time.time())
        if not _within(SETTLE_SECONDS, officer.give_all_clear):
            self._fail("no way back to normal")
        self._check_levels()
        self._check_log(range(began, ended + 1))
        verdict.actions = len(officer.confirmed) - actions

    def _during_fault(self):
        rig, until = self._rig, time.monotonic() + FAULT_SECONDS
        for structure, sensor in SENSORS.items():
            rig.storms[structure].link_cut = sensor in rig.cut
        self._check_memory()
        rig.wind = rig.wind_in_fault
        hearing = [structure for structure, sensor in SENSORS.items() if sensor not in rig.cut]
        self._expect_status(hearing, "during the fault")
        if self._verdict.kind != "dead-uplink":
            self._expect_webhook(hearing, "during the fault")
        self._officer.acknowledge()
        self._officer.work()
        time.sleep(max(0, until - time.monotonic()))

    def _expect_status(self, structures, when):
        def missing():
            cards = self._rig.cards()
            return [each for each in structures if cards[each]["level"] != "evacuate"]

        def sampled():
            return all(self._rig.storms[each].evacuated < math.inf for each in structures)

        if not _within(STATUS_SECONDS, lambda: sampled() and not missing()):
            late = missing() or "the answers came too late"
            self._fail(f"missed evacuation: not in the status {when}: {late}")

    def _expect_webhook(self, structures, when):
        def missing():
            alerts = [a for a in self._rig.webhook.received if a["id"] not in self._old_alerts]
            told = {each for a in alerts if a["level"] == "evacuate" for each in a["structures"]}
            return sorted(set(structures) - told)

        if not _within(WEBHOOK_SECONDS, lambda: not missing()):
            self._fail(f"missed evacuation: no webhook {when}: {missing()}")

    def _check_memory(self):
        cards, officer = self._rig.cards(), self._officer
        if cards["tent"]["gust_limit"] != officer.limit:
            self._fail(f"action lost: limit {cards['tent']['gust_limit']}, not {officer.limit}")
        for structure, alarm in officer.acknowledged.items():
            if cards[structure]["alarm"] == alarm and not cards[structure]["acknowledged"]:
                self._fail(f"action lost: alarm {alarm} of {structure} is unacknowledged again")

    def _check_levels(self):
        for structure, storm in self._rig.storms.items():
            self._verdict.samples += len(storm.samples)
            self._verdict.evacuations += storm.evacuated < math.inf
            if wrong := storm.false_normals():
                self._fail(f"false normal: {structure}, in {len(wrong)} answers")
            if wrong := storm.unlatched():
                self._fail(f"missed evacuation: {structure} fell to {wrong[0].level} by itself")

    def _check_log(self, seconds):
        rig, verdict = self._rig, self._verdict

        def losses():
            events, wind = rig.read_log()
            lost = []
            for sensor, unheard in rig.unheard.items():
                owed = [each for each in seconds if each in rig.sent and each not in unheard]
                rows = [row[1:] for row in wind if row[0] == sensor]
                lost.append(lost_wind(rig.sent, rows, owed))
            return lost_actions(self._officer.confirmed, events), max(lost, key=len)

        def written():
            # Wind is written in batches: what is still on its way is not lost.
            events, wind = rig.read_log()
            tail = range(seconds.stop, int(time.time()))
            return not lost_actions(self._officer.confirmed, events) and all(
                len(lost_wind(rig.sent, [row[1:] for row in wind if row[0] == sensor], tail))
                < len(tail)
                for sensor in SENSORS.values()
            )

        _within(SETTLE_SECONDS, written)
        actions, wind = losses()
        verdict.wind_lost = len(wind)
        verdict.unheard = max(len(each.intersection(seconds)) for each in rig.unheard.values())
        if actions:
            self._fail(f"action lost: {len(actions)} not in the log, first {actions[0]}")
        if len(wind) > MOST_WIND_LOST:
            self._fail(f"wind lost: {len(wind)} s, at {[each - seconds.start for each in wind]}")
