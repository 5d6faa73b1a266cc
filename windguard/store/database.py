"""The SQLite database: opened on first use, migrated, and opened anew after a failure."""

import fcntl
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Self

from sqlalchemy import Connection, Engine, QueuePool, create_engine, inspect
from sqlalchemy.exc import SQLAlchemyError

from windguard.errors import UserError
from windguard.store import Cause, StoreError, cause_of
from windguard.store.lock import make_folder
from windguard.store.tables import REVISION

LOCK_WAIT_SECONDS = 3.0
MIGRATIONS = Path(__file__).with_name("migrations")

_CAUSES: dict[int, Cause] = {
    sqlite3.SQLITE_FULL: "full",
    sqlite3.SQLITE_BUSY: "locked",
    sqlite3.SQLITE_LOCKED: "locked",
    sqlite3.SQLITE_CORRUPT: "damaged",
    sqlite3.SQLITE_NOTADB: "damaged",
}


class Database:
    def __init__(self, folder: Path) -> None:
        self.path = Path(folder) / "windguard.db"
        self._engine: Engine = create_engine(
            "sqlite://",
            creator=self._connect,
            poolclass=QueuePool,
            pool_size=2,
            max_overflow=-1,
            hide_parameters=True,
        )
        self._ready = threading.Event()
        self._frozen: Connection | None = None

    @classmethod
    def existing(cls, folder: Path) -> Self:
        """For readers, to whom a mistyped folder must not look like an empty log."""
        database = cls(folder)
        try:
            if not database.path.is_file():
                raise UserError(f"{folder}: no WindGuard data here; name its folder with --data")
        except OSError as error:
            raise UserError(f"{folder}: {error.strerror}; run this as the service's user") from None
        return database

    def reading(self) -> AbstractContextManager[Connection]:
        return nullcontext(self._frozen) if self._frozen else self._transaction("BEGIN")

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """Every reading in the block sees the log as it was at one moment. For one thread only."""
        with self.reading() as self._frozen:
            try:
                yield
            finally:
                self._frozen = None

    def writing(self) -> AbstractContextManager[Connection]:
        """A transaction that is on the disk when the block ends."""
        # A transaction that starts as a reader fails without waiting when it meets a writer.
        return self._transaction("BEGIN IMMEDIATE")

    def close(self) -> None:
        self._ready.clear()
        self._engine.dispose()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Connection]:
        try:
            if not self._ready.is_set():
                self._prepare()
            with self._engine.begin() as connection:
                connection.exec_driver_sql(begin)
                yield connection
        except (SQLAlchemyError, sqlite3.Error, OSError) as error:
            code = getattr(getattr(error, "orig", error), "sqlite_errorcode", 0)
            cause = _CAUSES.get(code & 0xFF) or cause_of(error)
            if cause != "locked":
                self.close()
            raise StoreError(self.path, cause) from error

    def _connect(self) -> sqlite3.Connection:
        # Left to itself, the driver would run a migration's statements outside the transaction.
        connection = sqlite3.connect(
            self.path, timeout=LOCK_WAIT_SECONDS, isolation_level=None, check_same_thread=False
        )
        try:
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA foreign_keys = ON")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    def _prepare(self) -> None:
        make_folder(self.path.parent)
        # SQLite does not wait for its own lock when two processes switch to WAL together.
        with self.path.with_name("migration.lock").open("a") as turn:
            fcntl.flock(turn, fcntl.LOCK_EX)
            with self._engine.begin() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL").close()
                stored = _stored_revision(connection)
                if stored != REVISION:
                    self._migrate(connection, stored)
        self._ready.set()

    def _migrate(self, connection: Connection, stored: str | None) -> None:
        from alembic import command
        from alembic.config import Config
        from alembic.script import ScriptDirectory

        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
        if stored is not None and stored not in known:
            raise StoreError(self.path, "newer")
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        command.upgrade(config, "head")


def _stored_revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
