from contextlib import closing

from tests.support.basics import windguard
from windguard.store.accounts import Accounts, Role, User
from windguard.store.database import Database


def test_add_list_and_remove(tmp_path):
    data = tmp_path / "windguard-data"
    added = windguard("user", "add", "[b]Ann", "--role", "Officer", cwd=tmp_path)
    *hint, token = added.stdout.splitlines()
    assert "/#token=" in "".join(hint)
    with closing(Database(data)) as database:
        accounts = Accounts(database)
        accounts.load()
        assert accounts.identify(token) == User("[b]Ann", Role.OFFICER)
    assert windguard("user", "list", "--data", data).stdout == "officer  [b]Ann\n"
    assert windguard("user", "remove", "[b]ann", "--data", data).returncode == 0
    again = windguard("user", "remove", "[b]ann", "--data", data)
    assert (again.returncode, "there is no user" in again.stderr) == (2, True)


def test_a_wrong_or_damaged_folder_gets_one_plain_message(tmp_path):
    missing = windguard("user", "list", "--data", tmp_path / "typo")
    assert not (tmp_path / "typo").exists()
    (tmp_path / "windguard.db").write_bytes(b"rain" * 2000)
    damaged = windguard("user", "add", "Ann", "--role", "admin", "--data", tmp_path)
    for result, remedy in [(missing, "--data"), (damaged, "restore a backup")]:
        (message,) = result.stderr.splitlines()
        assert (result.returncode, result.stdout, remedy in message) == (2, "", True)
