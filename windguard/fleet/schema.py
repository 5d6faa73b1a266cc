"""The firm's PostgreSQL tables. Times are UTC, speeds m/s and directions degrees."""

from typing import Any

from psycopg import Connection
from psycopg.rows import scalar_row

from windguard.errors import UserError

# A site sends its status every 15 s, so this is four missed in a row.
SILENT_SECONDS = 60

_UPGRADE_LOCK = 0x57494E44
# One entry a version. Add to the end; never change one that has been released.
_VERSIONS = (
    """
    CREATE TABLE sites (
        id text PRIMARY KEY,
        name text NOT NULL,
        level text,
        status jsonb,
        heard_at timestamptz
    );
    CREATE TABLE events (
        site text NOT NULL REFERENCES sites ON DELETE CASCADE,
        uid text NOT NULL,
        time timestamptz NOT NULL,
        type text NOT NULL,
        structure text,
        level text,
        sensor text,
        actor text,
        details jsonb NOT NULL DEFAULT '{}',
        PRIMARY KEY (site, uid)
    );
    CREATE INDEX events_of_site ON events (site, time);
    CREATE INDEX events_by_time ON events (time);
    CREATE TABLE wind (
        site text NOT NULL REFERENCES sites ON DELETE CASCADE,
        sensor text NOT NULL,
        time timestamptz NOT NULL,
        gust double precision,
        mean double precision,
        direction smallint,
        PRIMARY KEY (site, time, sensor)
    );
    """,
    # How far the site's log has been stored. Only the site can read it.
    "ALTER TABLE sites ADD COLUMN bookmark text NOT NULL DEFAULT ''",
)


def prepare(connection: Connection[Any]) -> None:
    """Creates or upgrades the tables. `level`, `status` and `heard_at` of a site stay NULL until
    its first live status; `status` has the form of the site's own status route."""
    with connection.transaction(), connection.cursor(row_factory=scalar_row) as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_UPGRADE_LOCK])
        cursor.execute("CREATE TABLE IF NOT EXISTS schema_versions (version integer PRIMARY KEY)")
        current = cursor.execute("SELECT max(version) FROM schema_versions").fetchone() or 0
        if current > len(_VERSIONS):
            raise UserError("the database was made by a newer WindGuard; upgrade this one.")
        for version, statements in enumerate(_VERSIONS[current:], current + 1):
            cursor.execute(statements)
            cursor.execute("INSERT INTO schema_versions VALUES (%s)", [version])
