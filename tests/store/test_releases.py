import json
import tarfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.store.releases.make import site
from tests.support.basics import wait_for, windguard
from tests.support.service import RunningService
from windguard.store import chain, queries, series
from windguard.store.database import Database

RELEASES = Path(__file__).with_name("releases")


@pytest.mark.parametrize("release", ["0.1.0"])
def test_an_earlier_releases_data_opens_whole(tmp_path, anemometer, webhook, release):
    service = RunningService(tmp_path / "run", site(anemometer, webhook))
    with tarfile.open(RELEASES / f"{release}.tar.xz") as archive:
        service.data.mkdir()
        for member in filter(tarfile.TarInfo.isfile, archive):
            (service.data / Path(member.name).name).write_bytes(archive.extractfile(member).read())
    expected = json.loads((service.data / "expected.json").read_text())
    service.token = lambda _: expected["token"]
    anemometer.blow(1)
    service.start()
    try:
        wait_for(lambda: service.status()["sensors"][0]["ok"])
        tent = service.structure()
        assert (tent["level"], tent["state"]) == ("evacuate", "belts")
        assert (tent["alarm"], tent["acknowledged"]) == (expected["alarm"], True)
        wait_for(lambda: expected["unsent"] in [alert["id"] for alert in webhook.received])
        assert service.events()[-len(expected["events"]) :] == expected["events"]
        copied = windguard("backup", tmp_path / "copy", "--data", service.data)
        assert copied.returncode == 0, copied.stderr
    finally:
        service.kill()
        service.client.close()
    with closing(Database(tmp_path / "copy")) as database:
        assert chain.verify(database).broken is None
        wind = queries.wind(database, "mast", *series.logged_span(database))
    assert sum(row.gust == pytest.approx(expected["gust"], abs=0.1) for row in wind) >= 5
