"""The tables as they are today. Each change needs a migration and a new `REVISION`."""

from sqlalchemy import (
    JSON,
    BigInteger,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
)

REVISION = "0003"

metadata = MetaData()

# Times are Unix seconds, because SQLite's date columns drop the offset without converting.
# Triggers make this table append-only; chain.py gives each row its id and hash.
events = Table(
    "events",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("uid", Text, nullable=False, unique=True),
    Column("time", Double, nullable=False),
    Column("type", Text, nullable=False),
    Column("structure", Text),
    Column("level", Text),
    Column("sensor", Text),
    Column("actor", Text),
    Column("details", JSON, nullable=False),
    Column("hash", Text, nullable=False),
    Index("events_by_type", "type"),
    Index("events_by_time", "time"),
)

sensors = Table(
    "sensors",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
)

# Speeds are whole cm/s: two bytes where a float takes eight. The time is not a key, since a
# clock that is stepped back passes the same second twice.
wind = Table(
    "wind",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("sensor_id", Integer, ForeignKey("sensors.id"), nullable=False),
    Column("time", BigInteger, nullable=False),
    Column("speed_cms", Integer),
    Column("gust_cms", Integer),
    Column("mean_cms", Integer),
    Column("direction_deg", Integer),
    # Only in a thinned row: the last second that it stands for, in the same minute as `time`.
    Column("until", BigInteger),
    Index("wind_by_time", "sensor_id", "time"),
)

# One row for each hour of running whose wind is still to be thinned.
wind_hours = Table(
    "wind_hours",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("next_id", Integer, nullable=False),
    Column("last_id", Integer, nullable=False),
)

users = Table(
    "users",
    metadata,
    Column("folded_name", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
)

tokens = Table(
    "tokens",
    metadata,
    Column("digest", Text, primary_key=True),
    Column("folded_name", Text, ForeignKey("users.folded_name"), nullable=False),
)
