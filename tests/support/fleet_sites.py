"""Known sites in the fleet's tables."""

import json

import pytest

# What `add_sites` adds, in the order and with the condition that the office must see.
WORST_FIRST = [
    *[("vanished", "silent"), ("storm", "evacuate"), ("overtaken", "prepare")],
    *[("thunder", "lightning"), ("breezy", "watch"), ("never", "silent"), ("quiet", "silent")],
    *[("garbled", "unknown"), ("blind", "no_data"), ("exercise", "drill"), ("odd", "unrated")],
    *[("calm", "normal"), ("packed", "down")],
]


def tent(level="normal", **changes):
    calm = {"name": "Main tent", "drill": False, "down": False, "blind": False, "alarm": None}
    return calm | {"level": level, "acknowledged": False, "gust": 9.0, "load": 0.45} | changes


def add_site(database, site, level="normal", *, age=0, name=None, **changes):
    calm = {"level": level, "simulated": False, "lightning": None, "faults": []}
    status = calm | {"structures": [tent(level)]} | changes
    database.query(
        "INSERT INTO sites (id, name, level, status, heard_at)"
        " VALUES (%s, %s, %s, %s, now() - make_interval(secs => %s))",
        [site, name or site, level, json.dumps(status), age],
    )


def add_sites(database):
    alarm = tent("evacuate", name="Stage", alarm=3, gust=22.0, load=1.1)
    drill = tent("evacuate", drill=True, alarm=1, acknowledged=True)
    blind = tent("no_data", blind=True, gust=None, load=None)
    fault = {"id": "sensor", "text": "The sensor mast is silent."}
    add_site(database, "calm", simulated=True)
    add_site(database, "packed", structures=[tent(down=True)])
    add_site(database, "quiet", age=90)
    add_site(database, "storm", "evacuate", structures=[tent(), alarm])
    add_site(database, "vanished", "evacuate", age=600)
    add_site(database, "exercise", "evacuate", structures=[drill, tent(down=True)])
    add_site(database, "overtaken", "evacuate", structures=[drill, tent("prepare")])
    add_site(database, "thunder", lightning={"remaining": 900, "distance_km": None})
    add_site(database, "breezy", "watch")
    add_site(database, "odd", "unrated")
    add_site(database, "blind", "no_data", structures=[blind], faults=[fault])
    add_site(database, "garbled", structures="?")
    database.query("INSERT INTO sites (id, name) VALUES ('never', 'never')")


@pytest.fixture
def fleet_tables(postgres):
    import psycopg

    from windguard.fleet.schema import prepare

    with psycopg.connect(postgres.url) as connection:
        prepare(connection)
    return postgres
