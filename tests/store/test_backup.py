import stat
from contextlib import closing

import pytest

from tests.support.logbook import log_event, log_wind
from windguard.errors import UserError
from windguard.store import backup, chain, queries
from windguard.store.accounts import Accounts, Role
from windguard.store.database import Database
from windguard.store.state_file import StateFile


@pytest.fixture
def database(tmp_path):
    with closing(Database(tmp_path / "data")) as database:
        log_event(database, 1, "note")
        yield database


def test_a_backup_taken_during_a_write_is_a_private_data_folder(tmp_path, database):
    data, output = database.path.parent, tmp_path / "50% ?#ü"
    token = Accounts(database).add("Ann", Role.OFFICER)
    (data / "forecast-fetched.json").write_text("{}")
    state = StateFile(data)
    state.start()
    for level in ("watch", "evacuate"):
        state.save({"level": level})
        assert state.flush(30)
    with database.writing() as connection:
        connection.exec_driver_sql("DELETE FROM tokens")
        verdict = backup.make(data, output)
    state.stop()

    assert verdict == chain.verify(database)
    assert {stat.S_IMODE(path.stat().st_mode) for path in output.iterdir()} == {0o600}
    assert stat.S_IMODE(output.stat().st_mode) == 0o700
    assert StateFile(output).load() == {"level": "evacuate"}
    assert (output / "forecast-fetched.json").read_text() == "{}"
    with closing(Database(output)) as copy:
        accounts = Accounts(copy)
        accounts.load()
        assert accounts.identify(token).name == "Ann"
        assert len(queries.events(copy, None, 9)) == 2


@pytest.mark.parametrize(
    ("output", "remedy"), [("data", "name a new folder"), ("no/such", "a place that exists")]
)
def test_a_bad_place_is_refused(tmp_path, database, output, remedy):
    with pytest.raises(UserError, match=remedy):
        backup.make(tmp_path / "data", tmp_path / output)


def test_a_damaged_database_leaves_no_backup(tmp_path, database):
    log_wind(database, [(second, 5, 4) for second in range(3000)])
    database.close()
    database.path.write_bytes(database.path.read_bytes()[:-8192] + b"rain" * 2048)
    with pytest.raises(UserError, match=r"no backup was made.*damaged"):
        backup.make(tmp_path / "data", tmp_path / "copy")
    assert [path.name for path in tmp_path.iterdir()] == ["data"]
