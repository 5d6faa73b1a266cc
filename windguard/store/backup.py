"""A checked copy of a data folder that is in use."""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from windguard.errors import UserError
from windguard.store import StoreError, account_copy, chain, slots
from windguard.store.database import LOCK_WAIT_SECONDS, Database, cause_of_failure
from windguard.store.lock import sync

_SLOTS = ("state-a.bin", "state-b.bin")
# Copied in a way of their own, or of no use in a copy.
_NOT_AS_THEY_ARE = ("windguard.db*", "state-*", "*.lock", "*.new", "address", account_copy.NAME)
_SLOT_READINGS = 5


def make(data: Path, output: Path) -> chain.Verdict:
    """`output` appears whole or not at all."""
    source = Database.existing(data).path
    if os.path.lexists(output):
        raise UserError(f"{output}: this exists already; name a new folder for the backup")
    draft = None
    try:
        draft = Path(tempfile.mkdtemp(prefix=f".{output.name}.unfinished-", dir=output.parent))
        # In this order, no bookmark is ahead of the log and no latch is behind it.
        _copy_other_files(data, draft)
        _copy_database(source, draft / source.name)
        _copy_state(data, draft)
        with closing(Database(draft)) as copy:
            verdict = chain.verify(copy)
            with copy.writing() as connection:
                account_copy.write(connection, draft)
        for path in draft.iterdir():
            if path.stat().st_mode & 0o077 and not draft.stat().st_mode & 0o077:
                path.chmod(0o600)
            sync(path)
        sync(draft)
        draft.rename(output)
        sync(output.parent)
    except OSError as error:
        raise UserError(
            f"no backup was made in {output}: {error.strerror}; choose a place that exists "
            "and has room, and run this as a user who may read the data folder and write there"
        ) from None
    except sqlite3.Error as error:
        cause = cause_of_failure(error)
        where = output if cause == "full" else source
        raise UserError(f"no backup was made. {StoreError(where, cause)}") from None
    except StoreError as error:
        where = output if error.cause == "full" else data
        raise UserError(f"no backup was made. {StoreError(where, error.cause)}") from None
    finally:
        if draft:
            shutil.rmtree(draft, ignore_errors=True)
    return verdict


def _copy_other_files(data: Path, draft: Path) -> None:
    """Their owners replace them whole, so whichever version is opened is a sound one."""
    for path in data.iterdir():
        if not any(map(path.match, _NOT_AS_THEY_ARE)) and path.is_file():
            shutil.copyfile(path, draft / path.name)


def _copy_database(source: Path, target: Path) -> None:
    address = f"{source.absolute().as_uri()}?mode=ro"
    with (
        closing(sqlite3.connect(address, uri=True, timeout=LOCK_WAIT_SECONDS)) as live,
        closing(sqlite3.connect(target)) as copy,
    ):
        # One moment of the log. It also fails on a lock, which `backup` would wait out for ever.
        live.execute("BEGIN")
        (tables,) = live.execute("SELECT count(*) FROM sqlite_master").fetchone()
        live.backup(copy)
        if not tables or copy.execute("PRAGMA integrity_check(1)").fetchall() != [("ok",)]:
            raise StoreError(source, "damaged")


def _copy_state(data: Path, draft: Path) -> None:
    present = [data / name for name in _SLOTS if (data / name).exists()]
    if not present:
        return
    # A slot that is being written at that moment does not read as whole.
    readings = (slots.read(path) for _ in range(_SLOT_READINGS) for path in present)
    newest = max(filter(None, readings), default=None)
    if newest is None:
        raise StoreError(present[0], "unusable")
    for name in _SLOTS:
        (draft / name).write_bytes(slots.pack(newest).ljust(slots.SLOT_BYTES, b"\0"))
        if slots.read(draft / name) != newest:
            raise StoreError(draft / name, "unusable")
