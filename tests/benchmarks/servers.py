"""A server under test as a real process, and WindGuard as one."""

import json
import re
import socket
import subprocess
import time
from contextlib import closing, suppress
from http.client import HTTPConnection
from pathlib import Path

from tests.support.basics import WINDGUARD, free_port, mwv, wait_for, windguard

# Low, so that one sentence can carry the 3-second gust over a share of it.
GUST_LIMIT = 5.0
BOOK = 'book = "organic-concept-20x15"'


def site_text(structures, *, limit=BOOK, port=10110, sensor="", more=""):
    cards = "".join(f'[[structures]]\nid = "tent-{n}"\n{limit}\n' for n in range(structures))
    mast = f'id = "mast"\nheight = 10\nformat = "nmea"\nsource = "udp://127.0.0.1:{port}"'
    return f'terrain = "II"\n[[sensors]]\n{mast}\n{sensor}\n{cards}{more}'


def webhook_text(url):
    return f'[[alerts]]\ntype = "webhook"\nurl = "{url}"\n'


def resident_bytes(pid):
    return 1024 * int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1])


class Server:
    """Takes NMEA over UDP and answers HTTP. It runs inside a `with` block."""

    first_route: str
    alarm_route: str
    environment = None

    def __init__(self, folder):
        folder.mkdir()
        self.folder = folder
        self.port, self.wind_port = free_port(), free_port(socket.SOCK_DGRAM)

    def __enter__(self):
        self._connection = HTTPConnection("127.0.0.1", self.port, timeout=30)
        self._wind = socket.socket(type=socket.SOCK_DGRAM)
        began = time.perf_counter()
        with (self.folder / "output").open("ab") as output:
            self._process = subprocess.Popen(
                self.command, stdout=output, stderr=output, env=self.environment
            )
        try:
            while not self._answers():
                assert self._process.poll() is None, (self.folder / "output").read_text()
                assert time.perf_counter() - began < 120, "no answer within two minutes"
                time.sleep(0.005)
        except BaseException:
            self.__exit__()
            raise
        self.start_seconds = time.perf_counter() - began
        return self

    def __exit__(self, *_):
        self._connection.close()
        self._wind.close()
        self._process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(15)
        self._process.kill()

    def _answers(self):
        with suppress(ConnectionError):
            return self._get(self.first_route) is not None
        self._connection.close()
        return False

    def get(self, route):
        """The answer's JSON, or None unless it is a 200."""
        try:
            return self._get(route)
        except ConnectionError:
            # Servers close a connection that has been idle.
            self._connection.close()
            return self._get(route)

    def _get(self, route):
        self._connection.request("GET", route)
        answer = self._connection.getresponse()
        body = answer.read()
        return json.loads(body) if answer.status == 200 else None

    def blow(self, speed):
        """Sends one sentence, and says when."""
        sentence = mwv(speed)
        sent = time.perf_counter()
        self._wind.sendto(sentence, ("127.0.0.1", self.wind_port))
        return sent

    def resident_bytes(self):
        return resident_bytes(self._process.pid)

    def cpu_seconds(self):
        # Linux's clock_getcpuclockid: all threads, in nanoseconds where /proc counts in 10 ms.
        return time.clock_gettime(~self._process.pid << 3 | 2)


class WindGuard(Server):
    first_route = alarm_route = "/api/v1/status"

    def __init__(self, folder, structures=1, *, limit=BOOK, more=""):
        super().__init__(folder)
        self.structures = structures
        self.site, self.data = folder / "site.toml", folder / "data"
        self.site.write_text(site_text(structures, limit=limit, port=self.wind_port, more=more))
        where = ["--host", "127.0.0.1", "--port", str(self.port), "--data", self.data]
        self.command = [*WINDGUARD, "run", self.site, *where]

    def shows(self, level):
        return self.get(self.alarm_route)["level"] == level


class Alarming(WindGuard):
    """With a low limit, next to no quiet time and an officer, so that it alarms over and over."""

    def __init__(self, folder, structures=1, more=""):
        more += "[rules]\nquiet_minutes = 0.001\n"
        super().__init__(folder, structures, limit=f'gust_limit = "{GUST_LIMIT} m/s"', more=more)
        added = windguard("user", "add", "duty", "--role", "officer", "--data", self.data)
        token = added.stdout.splitlines()[-1]
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}

    def give_all_clear(self):
        """Returns once every structure is back at `normal`. The wind must be kept blowing."""
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=30)) as officer:

            def ask(method, route, body=None):
                officer.request(method, route, body, self._headers)
                return json.load(officer.getresponse())

            def cleared():
                status = ask("GET", self.alarm_route)
                for card in status["structures"]:
                    if card["all_clear"] and not card["all_clear"]["needs_reason"]:
                        ask("POST", f"/api/v1/structures/{card['id']}/all-clear", "{}")
                time.sleep(0.1)
                return status["level"] == "normal" and status["sensors"][0]["gust"] < GUST_LIMIT / 4

            wait_for(cleared, 120)
