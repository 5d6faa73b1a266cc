"""What the officer is told when the office cannot be reached."""

from types import SimpleNamespace

import pytest

from tests.support.basics import free_port, wait_for
from tests.support.fleet import status_with
from windguard.errors import UserError
from windguard.fleet.config import FleetTable
from windguard.schema import validate
from windguard.service import publishing
from windguard.service.changes import worth_telling
from windguard.store.database import Database


def test_each_trouble_is_a_hint_that_follows_the_site_file(mosquitto, tmp_path, monkeypatch):
    monkeypatch.setattr(publishing, "STEP_SECONDS", 0.02)
    monkeypatch.setattr(publishing, "PATIENCE_SECONDS", 0.1)
    mosquitto.secure(user="pi", password="local")
    advisor = publishing.Publishing(Database(tmp_path), status_with)
    usual = {"id": "fair", "port": mosquitto.port, "user": "pi"}
    troubles = {
        "link.no_password_file": {"password_file": tmp_path / "absent"},
        "fleet.refused": {"password": "wrong"},
        "fleet.unheard": {"password": "local"},
        "fleet.no_broker": {"port": free_port()},
    }
    try:
        for key, settings in troubles.items():
            advisor.tick(SimpleNamespace(fleet=FleetTable(**usual | settings)), None, 0)
            found = wait_for(lambda key=key: [f for f in advisor.faults() if f.text.key == key])
            assert not worth_telling(found[0])
        advisor.tick(SimpleNamespace(fleet=None), None, 0)
        assert advisor.faults() == []
    finally:
        advisor.stop()


@pytest.mark.parametrize(
    ("table", "remedy"),
    [({"id": "a/#"}, "add-site.sh"), ({}, "missing"), ({"id": "a", "password": "x"}, "its user")],
)
def test_a_bad_table_is_explained(table, remedy):
    with pytest.raises(UserError, match=remedy):
        validate(FleetTable, table, "site.toml")
