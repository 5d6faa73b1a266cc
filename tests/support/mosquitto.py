"""A real Mosquitto broker on a free loopback port."""

import getpass
import os
import shutil
import socket
import subprocess

import pytest
from paho.mqtt import publish

from tests.support.basics import free_port, wait_for


class Mosquitto:
    def __init__(self, folder):
        self.port = free_port()
        self.ca_file = None
        self._folder = folder
        self._login = None
        self._process = None

    def secure(self, *, user=None, password=None, tls=False):
        """Starts again, asking for a login, or speaking TLS with the certificate in `ca_file`."""
        self.stop()
        if user:
            self._login = {"username": user, "password": password}
            self._run("mosquitto_passwd", "-b", "-c", "passwords", user, password)
        if tls:
            self.ca_file = self._folder / "broker.crt"
            request = (
                "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 "
                "-keyout broker.key -out broker.crt -subj /CN=broker "
                "-addext subjectAltName=IP:127.0.0.1"
            )
            self._run("openssl", *request.split())
        self.start()

    def start(self):
        lines = [f"user {getpass.getuser()}", f"listener {self.port} 127.0.0.1"]
        lines.append("password_file passwords" if self._login else "allow_anonymous true")
        if self.ca_file:
            lines += ["certfile broker.crt", "keyfile broker.key"]
        (self._folder / "broker.conf").write_text("\n".join(lines) + "\n")
        program = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
        assert program, "Mosquitto is not installed; `make test` installs it"
        self._process = subprocess.Popen(
            [program, "-c", "broker.conf"], cwd=self._folder, stderr=subprocess.DEVNULL
        )
        wait_for(self._listening)

    def stop(self):
        if self._process:
            self._process.kill()
            self._process.wait()
            self._process = None

    def publish(self, topic, payload, retain=False):
        """Returns once the broker has the message."""
        tls = {"ca_certs": str(self.ca_file)} if self.ca_file else None
        publish.single(topic, payload, 1, retain, "127.0.0.1", self.port, auth=self._login, tls=tls)

    def _run(self, *command):
        subprocess.run(command, cwd=self._folder, check=True, capture_output=True)

    def _listening(self):
        assert self._process.poll() is None, "Mosquitto did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


@pytest.fixture
def mosquitto(tmp_path_factory):
    broker = Mosquitto(tmp_path_factory.mktemp("mosquitto"))
    broker.start()
    yield broker
    broker.stop()
