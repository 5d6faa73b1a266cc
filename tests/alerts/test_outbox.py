from hypothesis import given
from hypothesis import strategies as st

from windguard.alerts.alert import Alert, Kind, Part
from windguard.alerts.outbox import Outbox
from windguard.monitor.levels import Level


def alert(number, kind, level, structures):
    past = "evacuated" if (kind, level) == ("rise", "evacuate") else ""
    parts = tuple(Part(structure, "", history=past) for structure in sorted(structures))
    return Alert(str(number), "", "", kind, level, f"{kind} {level}", parts, "")


news = st.tuples(
    st.sampled_from(list(Kind)[:5]), st.sampled_from(Level), st.sets(st.sampled_from("abc"))
)


@given(st.lists(news.filter(lambda new: new[2]) | st.booleans(), min_size=10, max_size=60))
def test_whatever_fails_order_holds_and_the_last_word_and_evacuation_arrive(steps):
    outbox, published, delivered = Outbox(), [], []
    for now, step in enumerate([*steps, *[True] * 12]):
        if isinstance(step, tuple):
            published.append(alert(now, *step))
            outbox.add(published[-1], now * 20)
        elif waiting := outbox.next(now * 20):
            if step:
                delivered.append(waiting.alert)
                outbox.taken(waiting)
            else:
                outbox.failed(waiting, now)
        assert len(outbox.alerts()) <= 3 * 3

    for structure in "abc":
        said = [one for one in published if structure in one.structures]
        heard = [int(one.id) for one in delivered if structure in one.structures]
        evacuations = [one for one in said if (one.kind, one.level) == ("rise", "evacuate")]
        assert heard == sorted(set(heard))
        assert heard[-1:] == [int(one.id) for one in said[-1:]]
        parts = [part for one in delivered for part in one.parts if part.structure == structure]
        assert any(part.history for part in parts) == bool(evacuations)


def test_an_evacuation_goes_first_and_a_refused_alert_blocks_no_other():
    outbox = Outbox()
    outbox.add(alert(1, Kind.RISE, Level.WATCH, "a"), 0)
    outbox.add(alert(2, Kind.RISE, Level.EVACUATE, "b"), 0)
    first = outbox.next(100)
    outbox.failed(first, 100)
    assert (first.alert.id, outbox.next(100).alert.id) == ("2", "1")


def test_retries_start_quickly_and_stay_under_15_seconds_apart():
    outbox, pauses = Outbox(), []
    outbox.add(alert(1, Kind.RISE, Level.WATCH, "a"), 0)
    for _ in range(50):
        outbox.failed(outbox.next(0), 0)
        pauses.append(outbox.next(0).due)
    assert pauses == sorted(pauses)
    assert 0 < sum(pauses[:2]) <= 2 < pauses[-1] <= 15
