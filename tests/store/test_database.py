import sqlite3
import stat
import subprocess
import sys
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from windguard.errors import UserError
from windguard.store import StoreError, invites, queries, tables  # noqa: F401
from windguard.store.database import MIGRATIONS, Database
from windguard.store.lock import lock_folder

OPEN = """
import sys
from windguard.store import queries
from windguard.store.database import Database
print("ready", flush=True)
sys.stdin.read()
queries.events(Database(sys.argv[1]), None, 1)
print("alembic" in sys.modules)
"""


def test_the_migrations_build_the_declared_tables(tmp_path):
    assert ScriptDirectory(str(MIGRATIONS)).get_current_head() == tables.REVISION
    with closing(Database(tmp_path / "50% ?#ü")) as database, database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []
        assert connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"


def test_of_processes_that_open_a_new_folder_together_only_one_loads_alembic(tmp_path):
    command = [sys.executable, "-c", OPEN, tmp_path / "new"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    processes = [subprocess.Popen(command, **pipes) for _ in range(3)]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        process.stdin.close()
    assert sorted(process.stdout.read() for process in processes) == ["False\n"] * 2 + ["True\n"]
    assert [process.wait() for process in processes] == [0, 0, 0]


def test_a_newer_database_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / "windguard.db")) as connection:
        connection.execute("CREATE TABLE alembic_version AS SELECT '9999' AS version_num")
    with pytest.raises(StoreError, match="upgrade WindGuard"):
        queries.events(Database(tmp_path), None, 1)


def test_a_damaged_database_is_reported_and_left_as_it_is(tmp_path):
    (tmp_path / "windguard.db").write_bytes(b"rain" * 2000)
    database = Database(tmp_path)
    with pytest.raises(StoreError, match="it is damaged"):
        queries.events(database, None, 1)
    assert database.path.read_bytes() == b"rain" * 2000


def test_a_folder_is_private_and_takes_one_service(tmp_path):
    folder = tmp_path / "data"
    with lock_folder(folder):
        assert stat.S_IMODE(folder.stat().st_mode) == 0o700
        with pytest.raises(UserError, match="another WindGuard"), lock_folder(folder):
            pass
    with lock_folder(folder):
        (folder / "file").touch()
    with pytest.raises(UserError, match="cannot be the data folder"), lock_folder(folder / "file"):
        pass
