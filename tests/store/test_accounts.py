from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from windguard.errors import UserError
from windguard.monitor.commands import NotFoundError, RefusedError
from windguard.store import StoreError, invites, queries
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
    token = accounts.add("Ann", Role.OFFICER)
    accounts.load()
    assert accounts.identify(token) == User("Ann", Role.OFFICER)
    assert [accounts.identify(wrong) for wrong in ("", token[:-1], "\ud800")] == [None] * 3
    assert not any(token.encode() in path.read_bytes() for path in tmp_path.iterdir())


def test_a_name_in_any_spelling_is_one_person_and_changes_are_logged(database):
    accounts = Accounts(database)
    tokens = [accounts.add("Zoë B", Role.ADMIN), accounts.add(" zoe\u0308  b", Role.VIEWER)]
    accounts.load()
    assert [accounts.identify(token) for token in tokens] == [User("Zoë B", Role.VIEWER)] * 2
    accounts.revoke("ZOË B", actor="Ann")
    assert [accounts.identify(token) for token in tokens] == [None, None]
    logged = [(row.event.type, row.event.actor) for row in queries.events(database, None, 9)]
    assert logged == [("user_removed", "Ann"), ("user_added", None), ("user_added", None)]


@pytest.mark.parametrize("name", ["", "  ", "x" * 65, "Ann\x1b[2J", "\udcff"], ids=ascii)
def test_a_bad_name_is_refused(database, name):
    with pytest.raises(UserError, match="printable characters"):
        Accounts(database).add(name, Role.VIEWER)


def test_officers_stay_signed_in_while_the_database_is_broken(database):
    token = Accounts(database).add("Ann", Role.OFFICER)
    service = Accounts(database)
    service.load()
    database.close()
    database.path.write_bytes(b"rain" * 2000)
    with pytest.raises(StoreError):
        service.load()
    assert service.identify(token) == User("Ann", Role.OFFICER)


def test_an_invitation_expires_but_the_first_survives_a_step_of_the_clock(database, monkeypatch):
    first = invites.create_first(database)
    code, made = invites.create(database, "Bob", Role.OFFICER, "Ann")
    monkeypatch.setattr(invites.time, "time", lambda: made.expires - 1)
    assert invites.look(database, code).name == "Bob"
    monkeypatch.setattr(invites.time, "time", lambda: made.expires + 1)
    with pytest.raises(NotFoundError):
        invites.accept(database, code, "")
    assert invites.look(database, first).role == Role.ADMIN


def test_the_first_link_ends_with_a_restart_or_an_admin(database):
    old, new = invites.create_first(database), invites.create_first(database)
    assert invites.look(database, new)
    with pytest.raises(NotFoundError):
        invites.look(database, old)
    Accounts(database).add("Ann", Role.ADMIN)
    with pytest.raises(NotFoundError):
        invites.look(database, new)
    assert invites.create_first(database) is None


def test_of_eight_who_accept_at_once_one_gets_in(database):
    code, _ = invites.create(database, None, Role.OFFICER, "Ann")
    with ThreadPoolExecutor(8) as pool:
        tries = [pool.submit(invites.accept, database, code, f"Guest {n}") for n in range(8)]
    assert sum(isinstance(each.exception(), NotFoundError) for each in tries) == 7
    assert len(Accounts(database).users()) == 1


def test_removal_withdraws_invitations_for_and_from_that_person(database):
    accounts = Accounts(database)
    accounts.add("Ann", Role.ADMIN)
    for name, actor in [("ann", "Cy"), ("Bob", "Ann"), ("Di", "Cy"), ("DI", "Cy")]:
        invites.create(database, name, Role.ADMIN, actor)
    accounts.revoke("Ann")
    assert [each.name for each in invites.all_open(database)] == ["DI"]


def test_an_invitation_neither_takes_over_nor_demotes_an_admin(database):
    early, _ = invites.create(database, "Ann", Role.VIEWER, "Cy")
    unnamed, _ = invites.create(database, None, Role.VIEWER, "Cy")
    Accounts(database).add("Ann", Role.ADMIN)
    for code in (early, unnamed):
        with pytest.raises(RefusedError):
            invites.accept(database, code, "ANN")
    with pytest.raises(RefusedError):
        invites.create(database, "ann", Role.OFFICER, "Cy")
    assert Accounts(database).users() == [User("Ann", Role.ADMIN)]
