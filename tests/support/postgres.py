"""A real PostgreSQL server from Debian's package, on a free loopback port."""

import os
import shutil
import signal
import subprocess
import tempfile
import uuid
from pathlib import Path

import pytest

from tests.support.basics import free_port, wait_for


class Postgres:
    """`url` names an empty database of the running test's own."""

    def __init__(self):
        found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
        assert found, "PostgreSQL is not installed; `make test` installs it"
        self._programs = found[-1].parent
        self.port = free_port()
        self.url = self._url("postgres")
        # Not under pytest's folder, which only its owner may enter.
        self._folder = tempfile.mkdtemp(prefix="windguard-postgres-")
        self._options = {"cwd": self._folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            shutil.chown(self._folder, "nobody")
            self._options |= {"user": "nobody", "group": "nogroup", "extra_groups": []}
        self._process = None
        options = "-D data -U windguard -A trust -E UTF8 --no-locale --no-sync"
        command = [self._programs / "initdb", *options.split()]
        subprocess.run(command, check=True, capture_output=True, **self._options)

    def start(self):
        if self._process:
            return
        options = f"-D data -h 127.0.0.1 -p {self.port} -F -c unix_socket_directories="
        command = [self._programs / "postgres", *options.split()]
        self._process = subprocess.Popen(command, stderr=subprocess.DEVNULL, **self._options)
        wait_for(self._answers)

    def stop(self):
        if self._process:
            self._process.send_signal(signal.SIGINT)
            self._process.wait()
            self._process = None

    def query(self, statement, parameters=None):
        """Commits, and returns the rows if there are any to return."""
        import psycopg

        with psycopg.connect(self.url, autocommit=True) as connection:
            cursor = connection.execute(statement, parameters)
            return cursor.fetchall() if cursor.description is not None else None

    def use_new_database(self):
        name = f"test_{uuid.uuid4().hex}"
        self.query(f"CREATE DATABASE {name}")
        self.url = self._url(name)

    def remove(self):
        self.stop()
        shutil.rmtree(self._folder)

    def _url(self, database):
        return f"postgresql://windguard@127.0.0.1:{self.port}/{database}"

    def _answers(self):
        import psycopg

        assert self._process.poll() is None, "PostgreSQL did not start"
        try:
            return self.query("SELECT 1")
        except psycopg.OperationalError:
            return False


@pytest.fixture(scope="session")
def postgres_server():
    server = Postgres()
    yield server
    server.remove()


@pytest.fixture
def postgres(postgres_server):
    postgres_server.start()
    postgres_server.use_new_database()
    return postgres_server
