import csv
import json
import re
from collections import Counter
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.support.basics import windguard
from tests.support.service import site_text
from windguard.language import LANGUAGES, Voice
from windguard.monitor.readings import Reading
from windguard.reports.planning import Source, Study, page
from windguard.reports.planning.peaks import COLUMNS, Peaks
from windguard.site import load_site

SOURCE = "udp://127.0.0.1:10110"
ZURICH = ZoneInfo("Europe/Zurich")
JUNE, JULY = (2026, 6), (2026, 7)


def site_file(folder, **parts):
    path = folder / "site.toml"
    path.write_text(site_text(SOURCE, **parts))
    return path


def studied(site, readings):
    study = Study(load_site(site).spec(), ZURICH)
    list(study.run(readings))
    return study, {case.state.id: case for case in study.structures[0][1]}


def midsummer_night():
    """A reading a minute from 23:00 on 30 June. The limits are 22.7 m/s, and 31.1 with belts."""
    start = datetime(2026, 6, 30, 21, tzinfo=UTC)
    peaks = {50: 25.0, 120: 33.0}
    return [
        Reading(2.0, peaks.get(minute, 3.0 + minute % 2), time=start + timedelta(minutes=minute))
        for minute in [*range(131), *range(190, 241)]
    ]


def test_totals_split_at_the_sites_midnight_and_leave_the_gap_apart(tmp_path):
    study, cases = studied(site_file(tmp_path), midsummer_night())
    bare, belted = cases["no-belts"], cases["belts"]
    assert bare.evacuations == {JUNE: 1, JULY: 1}
    assert bare.closed == {JUNE: 10 * 60, JULY: (20 + 10 + 30) * 60}
    assert (belted.evacuations, belted.closed) == ({JULY: 1}, {JULY: (10 + 30) * 60})
    assert (bare.cut_short, belted.cut_short) == (1, 1)
    assert sum(study.missing.values()) == study.missing[JULY] == 60 * 60
    text = page(study, Source("Field", "wind.csv", 10), Voice())
    assert "would have saved 30\u00a0min" in text
    assert "Evacuations: 1 instead of 2" in text
    assert re.search('id="gusts" d="([^"]*)"', text)[1].count("M") == 2
    for language in LANGUAGES:
        other = page(study, Source("Field", "wind.csv", 10), Voice(language))
        assert ("would have" in other) == (language == "en")


def test_a_month_without_data_is_not_shown_as_calm(tmp_path):
    later = [r._replace(time=r.time + timedelta(days=70)) for r in midsummer_night()]
    study, _ = studied(site_file(tmp_path), midsummer_night() + later)
    text = page(study, Source("Field", "wind.csv", 10), Voice())
    assert re.search(r"2026-08</th>(<td>\?</td>)+<td>744.0\sh</td>", text)


def test_a_real_year_agrees_with_a_count_made_without_the_monitor(shared, tmp_path):
    with (shared / "records" / "zurich_mythenquai_2019_10min.csv").open() as file:
        readings = [
            Reading(
                float(r["speed_ms"]), float(r["gust_ms"]), time=datetime.fromisoformat(r["time"])
            )
            for r in csv.DictReader(file)
            if r["speed_ms"] and r["gust_ms"]
        ]
    evacuations, closed, missing, zeros = Counter(), 0.0, 0.0, 0
    shut, before, quiet_from = False, readings[0].time, readings[0].time
    for reading in readings:
        time, gust = reading.time, max(reading.gust, reading.speed)
        step, before = (time - before).total_seconds(), time
        # The cups stood still for nine days in January; 18 hours of zeros are not believed.
        seized, zeros = zeros >= 108, 0 if gust else zeros + 1
        if step > 1800 or seized or zeros >= 108:
            missing, quiet_from = missing + step, time
        elif shut:
            closed += step
        if gust >= 0.8 * 13.9:
            quiet_from = time
        if gust >= 13.9 and not shut:
            shut = True
            evacuations[time.astimezone(ZURICH).timetuple()[:2]] += 1
        shut &= time - quiet_from < timedelta(minutes=30)
    study, cases = studied(site_file(tmp_path, structure='gust_limit = "13.9 m/s"'), readings)
    assert evacuations.total() > 50
    assert cases[None].evacuations == evacuations
    assert (cases[None].all_closed, sum(study.missing.values())) == (closed, missing)


def test_thinning_keeps_a_lone_peak_in_its_place():
    peaks = Peaks()
    for second in range(100_000):
        peaks.add(second, 30.0 if second == 777 else 1.0)
    assert len(peaks.values) == COLUMNS
    assert peaks.values.index(30.0) == 777 // peaks.seconds


@pytest.fixture
def wind(tmp_path):
    rows = "".join(f"{r.time.isoformat()},{r.speed},{r.gust},240\n" for r in midsummer_night())
    (tmp_path / "wind.html").write_text("time,speed_ms,gust_ms,direction_deg\n" + rows)
    return tmp_path / "wind.html"


def test_the_page_leaves_the_json_alone_and_names_stay_text(tmp_path, wind):
    site = site_file(tmp_path, structure='name = "<script>x"\nbook = "organic-concept-20x15"')
    done = windguard("replay", site, wind, "--json", "--html", tmp_path / "plan.html")
    assert done.stdout == windguard("replay", site, wind, "--json").stdout
    assert json.loads(done.stdout.splitlines()[-1])["summary"]["max_gust"] == 33
    text = (tmp_path / "plan.html").read_text()
    assert "&lt;script&gt;x" in text
    assert not re.search("<script|https?:|src=", text)


@pytest.mark.parametrize("name", ["wind.html", "link.html", "other.csv", "wind.html/in.html"])
def test_the_page_overwrites_no_record(tmp_path, wind, name):
    (tmp_path / "link.html").symlink_to(wind)
    before = wind.read_bytes()
    done = windguard("replay", site_file(tmp_path), wind, "--html", tmp_path / name)
    assert (done.returncode, done.stdout, "--html" in done.stderr) == (2, "", True)
    assert wind.read_bytes() == before
