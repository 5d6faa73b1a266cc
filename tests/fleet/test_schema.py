import psycopg
import pytest

from windguard.errors import UserError
from windguard.fleet.schema import prepare


def test_preparing_again_keeps_the_rows(postgres):
    with psycopg.connect(postgres.url) as connection:
        prepare(connection)
        postgres.query("INSERT INTO sites (id, name) VALUES ('fair', 'Fair')")
        prepare(connection)
    assert postgres.query("SELECT id, heard_at FROM sites") == [("fair", None)]


def test_a_database_of_a_newer_release_is_refused(postgres):
    with psycopg.connect(postgres.url) as connection:
        prepare(connection)
        postgres.query("INSERT INTO schema_versions VALUES (999)")
        with pytest.raises(UserError, match="newer WindGuard"):
            prepare(connection)
