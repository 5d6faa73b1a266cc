"""The disk, the database, and the people in it."""

import os
import shlex
import shutil
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from alembic.script import ScriptDirectory

from windguard.service.checks import Finding, failure, passed, unchecked, warning
from windguard.store import StoreError
from windguard.store.accounts import Role
from windguard.store.database import LOCK_WAIT_SECONDS, MIGRATIONS, Database, cause_of_failure

LEAST_FREE_MB, AMPLE_FREE_MB = 50, 500


@dataclass(frozen=True)
class Contents:
    finding: Finding
    officers: int | None = None
    """None if the database could not be read."""
    last_event: datetime | None = None


def check_disk(data: Path) -> Finding:
    folder = next(each for each in (data, *data.absolute().parents) if os.access(each, os.F_OK))
    if not (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)):
        return failure(
            f"{folder} is not a folder that can be written to.",
            "Check --data, and run this as the service's user. Replace a card that went read-only.",
        )
    free = shutil.disk_usage(folder).free // 10**6
    if free >= AMPLE_FREE_MB:
        return passed(f"The disk has {free / 1000:.1f} GB free.")
    judged = failure if free < LEAST_FREE_MB else warning
    return judged(f"The disk has only {free} MB free.", "Free some space, or use a larger card.")


def read_database(data: Path) -> Contents:
    """Read-only and past `Database`, which would create it or migrate it under the service."""
    path = Database(data).path
    try:
        path.stat()
        address = f"{path.absolute().as_uri()}?mode=ro"
        with closing(sqlite3.connect(address, uri=True, timeout=LOCK_WAIT_SECONDS)) as connection:
            return _contents(connection, path)
    except FileNotFoundError:
        remedy = "WindGuard makes one at its first start. If it has run before, check --data."
        return Contents(unchecked(f"there is no database in {data} yet.", remedy), officers=0)
    except StoreError as error:
        return Contents(failure(f"{error}."))
    except (OSError, sqlite3.Error) as error:
        return Contents(failure(f"{StoreError(path, cause_of_failure(error))}."))


def _contents(connection: sqlite3.Connection, path: Path) -> Contents:
    if connection.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
        raise StoreError(path, "damaged")
    revision = connection.execute("SELECT version_num FROM alembic_version").fetchone()
    if all(
        revision != (each.revision,) for each in ScriptDirectory(str(MIGRATIONS)).walk_revisions()
    ):
        raise StoreError(path, "newer")
    (officers,) = connection.execute(
        "SELECT count(DISTINCT folded_name) FROM users JOIN tokens USING (folded_name) "
        "WHERE role IN (?, ?)",
        (Role.OFFICER.value, Role.ADMIN.value),
    ).fetchone()
    last = connection.execute("SELECT time FROM events ORDER BY id DESC LIMIT 1").fetchone()
    sound = passed("The database is sound.")
    return Contents(sound, officers, last and datetime.fromtimestamp(last[0], UTC))


def check_officers(contents: Contents, data: Path) -> Finding:
    if contents.officers is None:
        return unchecked("the database cannot be read.", "Mend what is said under Storage.")
    if contents.officers == 0:
        return failure(
            "No officer can sign in, so nobody can acknowledge an alarm or give the all-clear.",
            f"Run `windguard user invite NAME --role officer --data {shlex.quote(str(data))}`, "
            "and open the link on that person's phone.",
        )
    people = "1 person" if contents.officers == 1 else f"{contents.officers} people"
    return passed(f"{people} can sign in as officer or admin.")
