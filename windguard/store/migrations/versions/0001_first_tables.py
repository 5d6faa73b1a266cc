"""Events, wind and accounts."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_REFUSED = {
    "update": "1",
    "delete": "1",
    # INSERT OR REPLACE would delete a row without firing the trigger above.
    "insert": "NEW.id <= (SELECT max(id) FROM events) OR NEW.uid IN (SELECT uid FROM events)",
}


def upgrade() -> None:
    op.create_table(
        "events",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("uid", sa.Text, nullable=False, unique=True),
        sa.Column("time", sa.Double, nullable=False),
        sa.Column("type", sa.Text, nullable=False),
        *(sa.Column(name, sa.Text) for name in ("structure", "level", "sensor", "actor")),
        sa.Column("details", sa.JSON, nullable=False),
        sa.Column("hash", sa.Text, nullable=False),
    )
    op.create_index("events_by_type", "events", ["type"])
    op.create_index("events_by_time", "events", ["time"])
    for deed, condition in _REFUSED.items():
        op.execute(
            f"CREATE TRIGGER events_no_{deed} BEFORE {deed} ON events WHEN {condition} "
            "BEGIN SELECT RAISE(ABORT, 'events are append-only'); END"
        )
    op.create_table(
        "sensors",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False, unique=True),
    )
    measured = ("speed_cms", "gust_cms", "mean_cms", "direction_deg")
    op.create_table(
        "wind",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("sensor_id", sa.Integer, sa.ForeignKey("sensors.id"), nullable=False),
        sa.Column("time", sa.BigInteger, nullable=False),
        *(sa.Column(name, sa.Integer) for name in measured),
    )
    op.create_index("wind_by_time", "wind", ["sensor_id", "time"])
    op.create_table(
        "users",
        sa.Column("folded_name", sa.Text, primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("role", sa.Text, nullable=False),
    )
    op.create_table(
        "tokens",
        sa.Column("digest", sa.Text, primary_key=True),
        sa.Column("folded_name", sa.Text, sa.ForeignKey("users.folded_name"), nullable=False),
    )
