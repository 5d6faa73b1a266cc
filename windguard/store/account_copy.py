"""A copy of the accounts beside the database, so that a damaged one locks nobody out."""

import json
import logging
from pathlib import Path

from sqlalchemy import Connection, insert, select

from windguard.store.lock import write_privately
from windguard.store.tables import tokens, users

NAME = "accounts.json"

logger = logging.getLogger(__name__)


def write(connection: Connection, folder: Path) -> None:
    """Needs `Database.writing`, whose lock keeps an older copy from replacing a newer."""
    tables = {
        table.name: [row._asdict() for row in connection.execute(select(table))]
        for table in (users, tokens)
    }
    write_privately(folder / NAME, json.dumps(tables).encode())


def restore(connection: Connection, folder: Path) -> int:
    """Fills a database that has no accounts. Returns the number of people."""
    try:
        saved = json.loads((folder / NAME).read_bytes())
        tables = {
            table: [{name: str(row[name]) for name in table.c.keys()} for row in saved[table.name]]  # noqa: SIM118
            for table in (users, tokens)
        }
    except FileNotFoundError:
        return 0
    except (OSError, ValueError, KeyError, TypeError) as error:
        logger.error("%s cannot be read, so add the users again: %r", folder / NAME, error)
        return 0
    people = {row["folded_name"] for row in tables[users]}
    for table, rows in tables.items():
        if rows := [row for row in rows if row["folded_name"] in people]:
            connection.execute(insert(table).prefix_with("OR IGNORE"), rows)
    return len(people)
