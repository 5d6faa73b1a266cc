"""The dashboard's queries on a real PostgreSQL, expanded as Grafana documents it."""

import json
import re
from datetime import UTC, datetime
from pathlib import Path

import psycopg
import pytest

from tests.support.fleet_sites import WORST_FIRST, add_site, add_sites
from windguard.fleet.schema import SILENT_SECONDS

FOLDER = Path(__file__).parents[2] / "dashboards" / "grafana"
DASHBOARD = json.loads((FOLDER / "fleet.json").read_text())
PANELS = {panel["title"]: panel for panel in DASHBOARD["panels"]}
SITE = "o'hara"
NOON = datetime(2026, 7, 4, 12, tzinfo=UTC).timestamp()
EXPANSIONS = {
    r"\$\{site:sqlstring\}": "'o''hara'",
    r"\$__timeFilter\(([^)]+)\)": r"\1 BETWEEN '2026-07-04T12:00:00Z' AND '2026-07-04T13:00:00Z'",
    r"\$__timeGroupAlias\(([^,]+), \$__interval, NULL\)": (
        r'floor(extract(epoch from \1)/300)*300 AS "time"'
    ),
}


def run(database, query):
    """As a user with only the rights that the manual grants."""
    for macro, expansion in EXPANSIONS.items():
        query = re.sub(macro, expansion, query)
    assert "$" not in query
    with psycopg.connect(database.url) as connection:
        connection.execute("CREATE ROLE grafana; GRANT SELECT ON sites, events, wind TO grafana")
        cursor = connection.execute("SET ROLE grafana").execute(query)
        names, rows = [column.name for column in cursor.description], cursor.fetchall()
        connection.rollback()
    return names, rows


def rows_of(database, title):
    (target,) = PANELS[title]["targets"]
    return run(database, target["rawSql"])[1]


@pytest.fixture
def history(fleet_tables):
    add_site(fleet_tables, SITE, name="Fair")
    add_site(fleet_tables, "other")
    fleet_tables.query(
        """
        INSERT INTO wind (site, sensor, time, gust, mean, direction) VALUES
            ('o''hara', 'mast', '2026-07-04 11:59Z', 40, 30, 90),
            ('o''hara', 'mast', '2026-07-04 12:01Z', 19, 8, 350),
            ('o''hara', 'mast', '2026-07-04 12:02Z', 11, 9, 10),
            ('o''hara', 'mast', '2026-07-04 12:06Z', 12, 7, NULL),
            ('o''hara', 'roof', '2026-07-04 12:01Z', 5, 3, 180),
            ('other', 'mast', '2026-07-04 12:01Z', 33, 22, 270);
        INSERT INTO events (site, uid, time, type, structure, level, actor, details) VALUES
            ('o''hara', 'a', '2026-07-04 11:00Z', 'level', 'main', 'prepare', NULL, '{}'),
            ('o''hara', 'b', '2026-07-04 12:01Z', 'level', 'main', 'evacuate', NULL, '{}'),
            ('o''hara', 'c', '2026-07-04 12:02Z', 'acknowledged', 'main', NULL, 'Ann', '{}'),
            ('other', 'a', '2026-07-04 12:03Z', 'level', 'bar', 'evacuate', NULL,
                '{"drill": true}'),
            ('other', 'b', '2026-07-04 12:04Z', 'level', 'bar', 'normal', NULL, '{}'),
            ('other', 'c', '2026-07-04 12:05Z', 'fault', NULL, NULL, NULL, '{}')
        """
    )
    return fleet_tables


def test_sites_are_ranked_and_counted_as_on_the_overview(fleet_tables):
    add_sites(fleet_tables)
    rows = rows_of(fleet_tables, "Sites, worst first")
    assert [(row[1], row[2]) for row in rows] == WORST_FIRST
    assert rows[0][3] == "evacuate"
    assert 600 <= rows[0][4] < 900
    assert {row[1]: row[5] for row in rows if row[5]} == {
        "storm": "not acknowledged",
        "thunder": "lightning",
        "blind": "no wind data, fault",
        "exercise": "drill",
        "overtaken": "drill",
        "calm": "simulated wind",
    }
    assert rows_of(fleet_tables, "Sites by level") == [
        *[("evacuate", 1), ("prepare", 1), ("lightning", 1), ("watch", 1), ("silent", 3)],
        *[("unknown", 1), ("no_data", 1), ("drill", 1), ("unrated", 1), ("normal", 1), ("down", 1)],
    ]


def test_silence_begins_when_the_collector_says():
    assert re.findall(r"abs\(age\) <= (\d+)", json.dumps(DASHBOARD)) == [str(SILENT_SECONDS)] * 2


def test_wind_keeps_its_peaks_and_never_averages_directions(history):
    assert rows_of(history, "Wind at $site") == [
        (NOON, "mast", 19, 9),
        (NOON, "roof", 5, 3),
        (NOON + 300, "mast", 12, 7),
    ]
    assert rows_of(history, "Direction at $site") == [(NOON, "mast", 10), (NOON, "roof", 180)]


def test_events_are_newest_first_and_a_drill_is_no_evacuation(history):
    assert [row[1:5] for row in rows_of(history, "Events at $site")] == [
        ("acknowledged", "main", None, "Ann"),
        ("level", "main", "evacuate", None),
    ]
    assert [row[1:5] for row in rows_of(history, "Warnings and faults at every site")] == [
        ("other", "fault", None, None),
        ("other", "level", "bar", "drill"),
        ("Fair", "level", "main", "evacuate"),
    ]


def test_the_site_is_chosen_by_name(history):
    (variable,) = DASHBOARD["templating"]["list"]
    choices = [("Fair (o'hara)", SITE), ("other", "other")]
    assert run(history, variable["query"]) == (["__text", "__value"], choices)


def test_every_panel_fits_its_query_and_the_provisioned_source(history):
    source = (FOLDER / "provisioning/datasources/windguard.yaml").read_text()
    for panel in DASHBOARD["panels"]:
        (target,) = panel["targets"]
        names, rows = run(history, target["rawSql"])
        assert rows
        assert f"uid: {target['datasource']['uid']}\n" in source
        assert (target["format"] == "time_series") == (names[0] == "time")
        if panel["type"] == "table":
            styled = {each["matcher"]["options"] for each in panel["fieldConfig"]["overrides"]}
            assert styled <= set(names)
