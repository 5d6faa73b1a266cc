"""The history of alerts, read from a real database."""

from contextlib import closing

import pytest

from windguard.store import queries
from windguard.store.database import Database
from windguard.store.rows import append_events


@pytest.fixture
def logged(tmp_path):
    with closing(Database(tmp_path)) as database:

        def log(*events):
            rows = [
                {"uid": str(i), "time": i, "type": kind, "structure": "main", "details": details}
                for i, (kind, details) in enumerate(events)
            ]
            with database.writing() as connection:
                append_events(connection, rows)
            return database

        yield log


def sent(alert, channel="sms", **details):
    return "alert_sent", {"alert": alert, "channel": channel, **details}


@pytest.mark.parametrize("limit", [1, 2, 7, 100])
def test_pages_hold_each_alert_once_and_whole_though_a_channel_is_far_behind(logged, limit):
    names = [f"a{n}" for n in range(30)]
    database = logged(*map(sent, names), *(sent(name, "late") for name in names))
    seen, before = [], None
    while page := queries.alerts(database, before, limit):
        seen += page
        before = page[-1].position
    assert [alert.id for alert in seen] == names[::-1]
    assert {len(alert.outcomes) for alert in seen} == {2}


def test_an_acknowledgement_counts_only_for_its_own_alarm(logged):
    raised, seen = ("level", {"alarm": 1}), ("acknowledged", {"alarm": 1})
    first, second, third = (sent(name, alarms={"main": 1}) for name in "abc")
    other = "acknowledged", {"alarm": 2}
    # The same number three times, as after losses of the saved state.
    database = logged(raised, first, seen, raised, second, other, raised, seen, third)
    alarms = {alert.id: alert.alarms[0] for alert in queries.alerts(database, None, 9)}
    assert (alarms["a"].raised.id, alarms["a"].acknowledged.id) == (1, 3)
    assert (alarms["b"].raised.id, alarms["b"].acknowledged) == (4, None)
    assert (alarms["c"].raised.id, alarms["c"].acknowledged.id) == (7, 8)
