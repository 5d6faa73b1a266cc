from datetime import UTC, datetime, timedelta

import pytest

from tests.support.service import site_text
from windguard.monitor.readings import Reading
from windguard.replay import Replay
from windguard.site import load_site

START = datetime(2026, 7, 4, tzinfo=UTC)


@pytest.mark.parametrize("at", [20.25, 23.5, 27.0])
@pytest.mark.parametrize("peak", [13.0, 17.0, 21.0])
def test_a_level_falls_on_time_between_sparse_ticks(tmp_path, at, peak):
    path = tmp_path / "site.toml"
    more = "[rules]\nquiet_minutes = 1.05"
    path.write_text(site_text("udp://127.0.0.1:1", structure='gust_limit = "20 m/s"', more=more))
    readings = (
        Reading(2.0, peak if n / 4 == at else 3.0 + n % 2, time=START + timedelta(seconds=n / 4))
        for n in range(480)
    )
    _, rise, fall = Replay(load_site(path).spec()).run(readings)
    assert (rise.time - START).total_seconds() == at
    assert fall.level == "normal"
    assert 63 <= (fall.time - rise.time).total_seconds() <= 64
