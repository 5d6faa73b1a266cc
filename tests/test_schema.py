from datetime import date
from typing import Literal

import pytest
from pydantic import Field

from windguard.errors import UserError
from windguard.schema import Day, Speed, Table, validate


class Mast(Table):
    id: str = "mast"
    height: float | None = Field(None, gt=0)
    limit: Speed | None = None
    kind: Literal["cup", "sonic"] = "cup"
    password: str = ""


class Ground(Table):
    masts: list[Mast]
    until: Day | None = None


@pytest.mark.parametrize(
    ("mast", "message"),
    [
        ({"id": "north", "hieght": 4}, "masts 'north': unknown key 'hieght'; did you mean"),
        ({"height": "tall"}, "masts no. 2: height: 'tall' is not a number; write"),
        ({"height": True}, "masts no. 2: height: true is not a number"),
        ({"height": float("nan")}, "masts no. 2: height: nan is not a number"),
        ({"height": -1}, "masts no. 2: height: -1 is too low; it must be more than 0"),
        ({"limit": 20}, 'masts no. 2: limit: 20 has no unit; write "20 m/s"'),
        ({"kind": "vane"}, "masts no. 2: kind: 'vane' is not known; use 'cup' or 'sonic'"),
        ({"password": 1234}, "masts no. 2: password: the value is not text; write it in quotes"),
        ("north", "masts no. 2: the value is not a table"),
    ],
)
def test_an_error_names_table_key_cause_and_remedy(mast, message):
    with pytest.raises(UserError) as error:
        validate(Ground, {"masts": [{}, mast]}, "site.toml")
    assert str(error.value).startswith(f"site.toml: {message}")


@pytest.mark.parametrize(("data", "message"), [({}, "missing"), ({"masts": {}}, "double brackets")])
def test_a_list_of_tables_that_is_not_there(data, message):
    with pytest.raises(UserError, match=f"masts: .*{message}"):
        validate(Ground, data, "site.toml")


@pytest.mark.parametrize("day", [date(2026, 3, 26), "2026/3/26", "26.03.2026", "3/26/2026"])
def test_dates(day):
    assert validate(Ground, {"masts": [], "until": day}, "").until == date(2026, 3, 26)


@pytest.mark.parametrize("day", ["01/02/2026", "2026-02-30", 2026])
def test_an_unclear_date_is_not_guessed(day):
    with pytest.raises(UserError, match="year-month-day"):
        validate(Ground, {"masts": [], "until": day}, "")
