"""The SQLite database: opened on first use, migrated, and opened anew after a failure."""

import fcntl
import json
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Self

from sqlalchemy import Connection, Engine, QueuePool, create_engine, inspect
from sqlalchemy.exc import SQLAlchemyError

from windguard.errors import UserError
from windguard.store import Cause, StoreError, account_copy, cause_of
from windguard.store.lock import make_folder, sync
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


# Damage inside a row, which SQLite itself does not notice.
_GARBLED = (UnicodeDecodeError, json.JSONDecodeError)

# Both ends of the log and all accounts: what the service cannot work without, at any size.
_PROBES = (
    "SELECT * FROM events ORDER BY id LIMIT 1",
    "SELECT * FROM events ORDER BY id DESC LIMIT 1",
    "SELECT * FROM wind ORDER BY id DESC LIMIT 1",
    "SELECT * FROM tokens JOIN users USING (folded_name)",
)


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
        self._replacing = threading.Lock()
        # Counted, so that a late error from a file that was set aside does not condemn the next.
        self._generation = 0
        self._damaged_generation: int | None = None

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

    def damaged(self) -> bool:
        """Whether SQLite has called it corrupt, or does so now, or it was emptied or removed."""
        if self._damaged_generation == self._generation:
            return True
        try:
            if self.path.stat().st_size == 0:
                return self._was_in_use()
            # A new connection has no cache to hide damage, and read-only it leaves the -wal be.
            address = f"{self.path.absolute().as_uri()}?mode=ro"
            with closing(sqlite3.connect(address, uri=True, timeout=0)) as connection:
                for probe in _PROBES:
                    connection.execute(probe).fetchall()
        except FileNotFoundError:
            return self._was_in_use()
        except (sqlite3.Error, OSError, UnicodeDecodeError) as error:
            return cause_of_failure(error) == "damaged"
        return False

    def replace_with(self, new: Path, kept: Path) -> None:
        """Moves this database's files into the folder `kept`, and `new` to their place."""
        with self._replacing:
            for suffix in ("", "-wal", "-shm"):
                with suppress(FileNotFoundError):
                    name = self.path.name + suffix
                    self.path.with_name(name).rename(kept / name)
            new.rename(self.path)
            self.close()
            self._generation += 1
        sync(kept)
        sync(self.path.parent)

    def _was_in_use(self) -> bool:
        return self._ready.is_set() or self.path.with_name(account_copy.NAME).exists()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Connection]:
        generation = self._generation
        try:
            if not self._ready.is_set():
                self._prepare()
            with self._engine.begin() as connection:
                connection.exec_driver_sql(begin)
                connection.info["folder"] = self.path.parent
                yield connection
        except (SQLAlchemyError, sqlite3.Error, OSError, *_GARBLED) as error:
            cause = cause_of_failure(error)
            if cause == "damaged":
                # Closing would fold the -wal into the damaged file.
                self._damaged_generation = generation
            elif cause != "locked":
                self.close()
            raise StoreError(self.path, cause) from error

    def _connect(self) -> sqlite3.Connection:
        with self._replacing:
            return self._open()

    def _open(self) -> sqlite3.Connection:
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


def cause_of_failure(error: BaseException) -> Cause:
    original = getattr(error, "orig", error)
    if isinstance(original, _GARBLED) or "not decode to UTF-8" in str(original):
        return "damaged"
    return _CAUSES.get(getattr(original, "sqlite_errorcode", 0) & 0xFF) or cause_of(error)


def _stored_revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
