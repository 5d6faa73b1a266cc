"""The soak's checks pass what is right and fail what is wrong. The long run is `make soak`."""

from collections import Counter

from tests.soak.ledger import Action, Sample, Storm, lost_actions, lost_wind
from tests.soak.run import plan


def storm(levels, **facts):
    """One answer a second, from second 0."""
    samples = [Sample(n, n + 0.1, level) for n, level in enumerate(levels.split())]
    return Storm(samples=samples, **facts)


def test_normal_is_false_once_a_gust_has_had_its_three_seconds():
    assert not storm("normal normal normal normal evacuate", over_limit=0).false_normals()
    assert len(storm("normal " * 6, over_limit=0).false_normals()) == 2


def test_a_cut_link_may_pass_for_calm_only_until_it_is_stale():
    assert not storm("normal " * 7 + "no_data", over_limit=0, link_cut=True).false_normals()
    assert storm("normal " * 8, over_limit=0, link_cut=True).false_normals()


def test_only_an_all_clear_ends_an_evacuation():
    assert not storm("evacuate evacuate normal", cleared=1.5).unlatched()
    assert storm("evacuate no_data evacuate").unlatched()
    assert storm("evacuate normal normal", cleared=1.5).false_normals()


def test_an_action_needs_its_own_event_with_its_actor():
    seen = Action("acknowledged", "tent", "alarm", 3)
    assert not lost_actions([seen], [("acknowledged", "tent", "Ann", {"alarm": 3})])
    others = [
        ("acknowledged", "tent", "Ann", {"alarm": 2}),
        ("acknowledged", "stage", "Ann", {"alarm": 3}),
        ("acknowledged", "tent", None, {"alarm": 3}),
        ("blind", "tent", "Ann", {"alarm": 3}),
    ]
    assert lost_actions([seen], others) == [seen]


def test_a_second_of_wind_needs_a_row_with_the_speed_that_was_sent():
    sent = {10: 410, 11: 411, 12: 412, 13: 413}
    rows = [(10, 410), (11 + 86400, 411), (12, 0)]
    assert lost_wind(sent, rows, sent) == [12, 13]


def test_the_plan_is_seeded_and_has_each_fault_five_times_in_either_storm():
    sites = plan(100, seed=1)
    assert sites == plan(100, seed=1) != plan(100, seed=2)
    assert list(Counter(trial for site in sites for trial in site).values()) == [5] * 20
    assert sum(map(len, plan(23, seed=1, only="kill"))) == 23
