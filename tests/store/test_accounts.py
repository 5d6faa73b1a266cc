from contextlib import closing

import pytest

from tests.support.basics import wait_for
from windguard.errors import UserError
from windguard.store import StoreError, queries
from windguard.store.accounts import Accounts, Role, User
from windguard.store.database import Database


@pytest.fixture
def database(tmp_path):
    with closing(Database(tmp_path)) as database:
        yield database


def test_each_role_includes_those_below():
    assert [[role.allows(needed) for needed in Role] for role in Role] == [
        [True, False, False],
        [True, True, False],
        [True, True, True],
    ]


def test_a_token_names_its_holder_and_is_not_stored(tmp_path, database):
    accounts = Accounts(database)
    assert not accounts.has_users()
    token = accounts.add("Ann", Role.OFFICER)
    assert accounts.has_users()
    assert accounts.identify(token) == User("Ann", Role.OFFICER)
    assert [accounts.identify(wrong) for wrong in ("", token[:-1], "\ud800")] == [None] * 3
    assert not any(token.encode() in path.read_bytes() for path in tmp_path.iterdir())


def test_a_name_in_any_spelling_is_one_person_and_changes_are_logged(database):
    accounts = Accounts(database)
    tokens = [accounts.add("Zoë B", Role.ADMIN), accounts.add(" zoe\u0308  b", Role.VIEWER)]
    assert [accounts.identify(token) for token in tokens] == [User("Zoë B", Role.VIEWER)] * 2
    accounts.revoke("ZOË B", actor="Ann")
    assert [accounts.identify(token) for token in tokens] == [None, None]
    logged = [(row.event.type, row.event.actor) for row in queries.events(database, None, 9)]
    assert logged == [("user_removed", "Ann"), ("user_added", None), ("user_added", None)]


@pytest.mark.parametrize("name", ["", "  ", "x" * 65, "Ann\x1b[2J", "\udcff"], ids=ascii)
def test_a_bad_name_is_refused(database, name):
    with pytest.raises(UserError, match="printable characters"):
        Accounts(database).add(name, Role.VIEWER)


def test_changes_made_elsewhere_reach_a_running_service(database):
    service, elsewhere = Accounts(database), Accounts(database)
    service.load()
    token = elsewhere.add("Ann", Role.OFFICER)
    assert service.identify(token).name == "Ann"
    elsewhere.revoke("Ann")
    wait_for(lambda: service.identify(token) is None)


def test_officers_stay_signed_in_while_the_database_is_broken(database):
    token = Accounts(database).add("Ann", Role.OFFICER)
    service = Accounts(database)
    service.load()
    database.close()
    database.path.write_bytes(b"rain" * 2000)
    service.load()
    assert service.identify(token) == User("Ann", Role.OFFICER)
    with pytest.raises(StoreError):
        service.identify("unknown")
