"""A new database in place of a damaged one, which is kept."""

import logging
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from windguard.monitor.events import Event
from windguard.store import StoreError, account_copy, cause_of, rows
from windguard.store.database import Database
from windguard.store.rows import EventRow

logger = logging.getLogger(__name__)


def renew(database: Database, carried: Sequence[EventRow]) -> None:
    """The new one is whole before it takes the old one's place, so a crash only delays this."""
    folder = database.path.parent
    draft = folder / "next-database"
    shutil.rmtree(draft, ignore_errors=True)
    kept = None
    try:
        kept = Path(tempfile.mkdtemp(prefix=f"damaged-{datetime.now(UTC):%F}-", dir=folder))
        with closing(Database(draft)) as new, new.writing() as connection:
            details = {"kept": kept.name, "users": account_copy.restore(connection, folder)}
            first = rows.row_for_now(Event("log_replaced", details=details))
            rows.append_events(connection, [first, *carried])
        database.replace_with(new.path, kept)
    except OSError as error:
        raise StoreError(database.path, cause_of(error)) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        if kept and not any(kept.iterdir()):
            kept.rmdir()
    logger.error("The database was damaged. It is kept in %s, and a new one has begun.", kept)
