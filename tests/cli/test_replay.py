import csv
import json
from bisect import bisect_right
from datetime import datetime
from itertools import pairwise
from statistics import median

import pytest

from tests.support.basics import mwv, windguard
from tests.support.service import site_text

LIMITS = {"main": 13.9, "strong": 17.2}
SITE = site_text(
    "udp://127.0.0.1:10110",
    structure='gust_limit = "13.9 m/s"',
    more='[[structures]]\nid = "strong"\ngust_limit = "17.2 m/s"',
)
# Highest gusts, from the table that comes with the records.
RECORDS = {
    "dtu_21m_35hz_part1": 12.17,
    "dtu_21m_35hz_part2": 12.43,
    "fireflux2_10m_10hz": 14.51,
    "fireflux2_20m_10hz": 14.87,
    "hpwren_2014-12_1s": 11.80,
    "lyngby_2015-01_1min": 19.40,
    "lyngby_2015-11_1min": 26.70,
    "romania_downburst_10hz_smoothed": 35.72,  # Over 3 s; the table has the highest sample.
    "utah_wbb_2018-06_1min": 19.30,
    "westtexas_dimm_2019-03_5min": 20.71,
    "westtexas_gumo_2019-03_1min": 20.84,
    "westtexas_here_2019-03_5min": 22.80,
    "westtexas_macy_2019-03_5min": 26.98,
    "westtexas_pamp_false_spike_2019-03_5min": 42.43,
    "zurich_mythenquai_2019_10min": 23.50,
    "zurich_tiefenbrunnen_2019_10min": 24.00,
}


@pytest.fixture
def site(tmp_path):
    (tmp_path / "site.toml").write_text(SITE)
    return tmp_path / "site.toml"


def replay(site, file, *options):
    done = windguard("replay", site, file, "--json", *options)
    assert done.returncode == 0, done.stderr
    *changes, last = map(json.loads, done.stdout.splitlines())
    return changes, last["summary"]


def milliseconds(text):
    return round(datetime.fromisoformat(text).timestamp() * 1000)


def gusts_by_definition(path):
    """The sensor's own gust; else a slow sample; else the plain mean of 3 s of even samples."""
    with path.open() as file:
        rows = [row for row in csv.DictReader(file) if row["speed_ms"] or row["gust_ms"]]
    times = [milliseconds(row["time"]) for row in rows]
    speeds = [float(row["gust_ms"] or row["speed_ms"]) for row in rows]
    if rows[0]["gust_ms"] or median(b - a for a, b in pairwise(times)) > 1500:
        return list(zip(times, speeds, strict=True))
    windows = (speeds[bisect_right(times, time - 3000) : i + 1] for i, time in enumerate(times))
    return [(time, sum(w) / len(w)) for time, w in zip(times, windows, strict=True)]


def test_every_record_is_replayed(shared):
    assert {path.stem for path in (shared / "records").glob("*.csv")} == set(RECORDS)


@pytest.mark.parametrize("name", RECORDS)
def test_a_real_record_evacuates_at_each_gust_at_the_limit_and_never_before(shared, site, name):
    path = shared / "records" / f"{name}.csv"
    changes, summary = replay(site, path)
    gusts = gusts_by_definition(path)
    assert summary["readings"] == len(gusts)
    assert summary["max_gust"] == pytest.approx(RECORDS[name], abs=0.011)
    for structure, limit in LIMITS.items():
        own = [change for change in changes if change["structure"] == structure]
        times = [milliseconds(change["time"]) for change in own]
        crossings = [time for time, gust in gusts if gust >= limit]
        assert all(own[bisect_right(times, t) - 1]["level"] == "evacuate" for t in crossings)
        evacuations = [t for t, c in zip(times, own, strict=True) if c["level"] == "evacuate"]
        assert evacuations[:1] == crossings[:1]
        assert set(evacuations) <= set(crossings)


def test_the_all_clear_comes_after_the_quiet_time_and_a_gap_is_no_data(site, tmp_path):
    rows = [(minute, 15 if minute == 2 else 3 + minute % 2) for minute in [*range(40), 50]]
    path = tmp_path / "wind.csv"
    path.write_text(
        "time,speed_ms,gust_ms,direction_deg\n"
        + "".join(f"2026-07-04T18:{minute:02}:00Z,2,{gust},240\n" for minute, gust in rows)
    )
    changes, summary = replay(site, path)
    assert [(c["time"][11:], c["level"]) for c in changes if c["structure"] == "main"] == [
        ("18:00:00Z", "normal"),
        ("18:02:00Z", "evacuate"),
        ("18:32:00Z", "normal"),
        ("18:42:00Z", "no_data"),
        ("18:50:00Z", "normal"),
    ]
    assert summary == {"readings": 41, "rejected": 0, "max_gust": 15, "max_mean": 2}


def test_readings_without_times_need_a_rate(site, tmp_path):
    path = tmp_path / "wind.nmea"
    path.write_bytes(
        b"".join([mwv(5), mwv(13), mwv(14), mwv(15), *[mwv("", status="V")] * 12, mwv(2)])
    )
    refusal = windguard("replay", site, path)
    assert (refusal.returncode, "--rate" in refusal.stderr) == (2, True)
    changes, summary = replay(site, path, "--rate", "1")
    assert (changes[-1]["time"], summary["rejected"]) == ("1970-01-01T00:00:03Z", 12)
    assert "evacuate" in windguard("replay", site, path, "--rate", "1").stdout


def test_json_that_is_newest_first_is_turned_round(site, tmp_path):
    speeds = {"18:30": 2, "18:20": 15, "18:10": 3, "18:00": 2}
    items = [{"time": f"2024-07-13T{clock}Z", "speed_ms": speed} for clock, speed in speeds.items()]
    (tmp_path / "wind.json").write_text(json.dumps(items))
    changes, summary = replay(site, tmp_path / "wind.json")
    assert [c["time"] for c in changes if c["level"] == "evacuate"] == ["2024-07-13T18:20:00Z"]
    assert summary["max_gust"] == 15
