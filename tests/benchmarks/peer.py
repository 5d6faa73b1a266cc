"""Signal K server, with a zone alarm on the wind speed."""

import json
import os
import shutil
import subprocess
import sys

from tests.benchmarks.figures import ROOT
from tests.benchmarks.servers import Server

HOME = ROOT / ".bench"
MODULES = HOME / "node_modules"
VERSIONS = {"node": "22.23.3", "signalk-server": "2.23.0"}
ALARM_FROM = 10.0
_PATH = "environment.wind.speedApparent"


def install():
    done, wanted = HOME / "installed.json", json.dumps({"private": True, "dependencies": VERSIONS})
    if done.is_file() and done.read_text() == wanted:
        return
    if not shutil.which("npm"):
        sys.exit("Signal K server is installed with npm, which is missing: apt install npm")
    HOME.mkdir(exist_ok=True)
    (HOME / "package.json").write_text(wanted)
    subprocess.run(
        ["npm", "install", "--no-package-lock", "--no-audit", "--no-fund"],
        cwd=HOME,
        env=os.environ | {"SCARF_ANALYTICS": "false"},
        stdout=sys.stderr,
        check=True,
    )
    done.write_text(wanted)


class SignalK(Server):
    first_route = "/signalk/v1/api/vessels/self"
    alarm_route = f"{first_route}/notifications/{_PATH.replace('.', '/')}"

    def __init__(self, folder):
        super().__init__(folder)
        source = {"type": "NMEA0183", "subOptions": {"type": "udp", "port": self.wind_port}}
        settings = {
            "port": self.port,
            "mdns": False,
            # The app store is what looks for updates.
            "interfaces": {"appstore": False},
            "pipedProviders": [
                {"id": "mast", "pipeElements": [{"type": "providers/simple", "options": source}]}
            ],
        }
        zones = [{"lower": ALARM_FROM, "state": "alarm", "message": "Evacuate"}]
        meta = [{"path": _PATH, "value": {"zones": zones}}]
        identity = {"uuid": "urn:mrn:signalk:uuid:00000000-0000-4000-8000-000000000001"}
        updates = [{"values": [{"path": "", "value": identity}]}, {"meta": meta}]
        deltas = [{"context": "vessels.self", "updates": updates}]
        (folder / "settings.json").write_text(json.dumps(settings))
        (folder / "baseDeltas.json").write_text(json.dumps(deltas))
        server = MODULES / "signalk-server/bin/signalk-server"
        self.command = [MODULES / "node/bin/node", server, "-c", folder]
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder),
            "NODE_ENV": "production",
            "SIGNALK_DISABLE_SERVER_UPDATES": "true",
        }

    def shows(self, _level):
        """It has the one alarm, which ends by itself with the next calm sentence."""
        notification = self.get(self.alarm_route)
        return notification is not None and notification["value"]["state"] == "alarm"
