"""Keeps the data folder of a real run, killed in an evacuation: `python -m ... NAME`.

What is expected of it later is what the running service itself answered.
"""

import json
import sys
import tarfile
import tempfile
import time
from contextlib import closing
from pathlib import Path

from tests.support.anemometer import Anemometer
from tests.support.basics import wait_for
from tests.support.service import RunningService, site_text
from tests.support.webhook import WebhookReceiver


def site(anemometer, webhook):
    return site_text(anemometer.source, more=f'[[alerts]]\ntype = "webhook"\nurl = "{webhook.url}"')


def storm(service, anemometer, webhook):
    webhook.status = 503
    assert service.act("state", state="belts").is_success
    anemometer.blow(35)
    unsent = wait_for(lambda: [a for a in webhook.attempts if a["level"] == "evacuate"])[0]
    time.sleep(10)  # Some batches of wind.
    assert service.act("acknowledge").is_success
    return {
        "token": service.token("officer"),
        "alarm": service.structure()["alarm"],
        "unsent": unsent["id"],
        "gust": 35,
        "events": service.events(),
    }


def anonymous(member):
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return member


def main(name):
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Anemometer()) as anemometer,
        closing(WebhookReceiver()) as webhook,
    ):
        service = RunningService(Path(folder) / "run", site(anemometer, webhook))
        service.start()
        try:
            expected = storm(service, anemometer, webhook)
        finally:
            service.kill()
        (service.data / "expected.json").write_text(json.dumps(expected, indent=1))
        with tarfile.open(Path(__file__).with_name(f"{name}.tar.xz"), "x:xz") as archive:
            archive.add(service.data, "data", filter=anonymous)


if __name__ == "__main__":
    main(sys.argv[1])
