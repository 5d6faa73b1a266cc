"""Wind that is thinned to minutes."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("wind", sa.Column("until", sa.BigInteger))
    op.create_table(
        "wind_hours",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("next_id", sa.Integer, nullable=False),
        sa.Column("last_id", sa.Integer, nullable=False),
    )
