import csv
import sys
from datetime import datetime
from pathlib import Path

import pytest

from tests.support.basics import mwv, windguard
from tests.support.service import site_text
from windguard.monitor import outlook_fit

np = pytest.importorskip("numpy")
REPO = Path(__file__).parents[2]
sys.path.append(str(REPO / "scripts"))
import fit_outlook  # noqa: E402
import outlook_scoring as scoring  # noqa: E402

SITE = site_text(
    "udp://127.0.0.1:10110",
    structure='gust_limit = "13.9 m/s"',
    more='[[structures]]\nid = "strong"\ngust_limit = "17.2 m/s"',
)


@pytest.fixture
def outlook(tmp_path):
    (tmp_path / "site.toml").write_text(SITE, "utf-8")
    return lambda file, *options: windguard("outlook", tmp_path / "site.toml", file, *options)


def table(result):
    assert result.returncode == 0, result.stderr
    return list(csv.reader(result.stdout.splitlines()))


def test_a_row_a_reading_and_structure_and_a_cut_changes_none(outlook, tmp_path):
    lines = ["time,speed_ms,gust_ms"]
    lines += [f"2024-06-01T12:{m}0:00Z,{4 + m},{6 + 1.5 * m}" for m in range(6)]
    (tmp_path / "whole.csv").write_text("\n".join(lines))
    (tmp_path / "cut.csv").write_text("\n".join(lines[:4]))
    whole = table(outlook(tmp_path / "whole.csv"))
    assert whole[0] == ["time", "structure", "probability"]
    assert [row[:2] for row in whole[-2:]] == [
        ["2024-06-01T12:50:00Z", "main"],
        ["2024-06-01T12:50:00Z", "strong"],
    ]
    assert float(whole[-2][2]) > float(whole[-1][2]) > float(whole[2][2])
    assert table(outlook(tmp_path / "cut.csv")) == whole[:-6]


def test_wind_without_times_is_refused(outlook, tmp_path):
    (tmp_path / "capture.nmea").write_bytes(mwv(5) * 20)
    result = outlook(tmp_path / "capture.nmea")
    assert (result.returncode, result.stdout, "times" in result.stderr) == (2, "", True)


def test_crossings_and_quiet_time_follow_the_definition():
    time = np.arange(60) * 600.0
    gust = np.full(60, 5.0)
    # Too early to follow an hour under it; a crossing; 50 minutes under; 60 minutes under.
    gust[[3, 20, 26, 33]] = 14
    stretch = scoring.Stretch("made-up", time, gust / 2, gust, np.zeros(60))
    assert stretch.crossings(13.9).tolist() == [18, 31]
    assert np.flatnonzero(stretch.quiet(13.9)).tolist() == [*range(9, 14), *range(39, 60)]
    assert np.flatnonzero(stretch.outcomes(13.9)[0])[3:6].tolist() == [17, 18, 19]


@pytest.mark.parametrize("name", ["westtexas_gumo_2019-03_1min", "westtexas_here_2019-03_5min"])
def test_the_command_gives_the_chances_that_were_scored(outlook, shared, name):
    path = shared / "records" / f"{name}.csv"
    [stretch] = scoring.read_stretches(path)
    printed = table(outlook(path))
    for structure, limit in (("main", 13.9), ("strong", 17.2)):
        scored = scoring.Case(stretch, limit).chances((outlook_fit.UNDER, outlook_fit.REACHED))
        expected = dict(zip(stretch.rows[stretch.enough], scored[stretch.enough], strict=True))
        own = (row for row in printed if row[1] == structure)
        found = {datetime.fromisoformat(time).timestamp(): float(p) for time, _, p in own}
        assert found == pytest.approx(expected, abs=1.1e-4)


def test_the_records_give_the_shipped_weights_and_the_published_figures(shared):
    cases = scoring.cases_of(scoring.read_records(shared / "records"), scoring.FITTED_LIMITS)
    assert fit_outlook.module_text(*scoring.fit_with_threshold(cases)) == (
        fit_outlook.FITTED.read_text("utf-8")
    )
    tables = fit_outlook.tables(cases)
    page = (REPO / "docs/forecast.md").read_text("utf-8")
    assert [each for each in tables if each not in page] == []
    matched = next(line for line in tables[0].splitlines() if "and 17.2 | matched" in line)
    assert float(matched.split("|")[-2]) <= 0.75
