"""One-time invitations."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "invites",
        sa.Column("digest", sa.Text, primary_key=True),
        sa.Column("name", sa.Text),
        sa.Column("role", sa.Text, nullable=False),
        sa.Column("expires", sa.Double),
        sa.Column("actor", sa.Text),
        *(
            sa.Column(name, sa.Text, sa.ForeignKey("users.folded_name", ondelete="CASCADE"))
            for name in ("for_user", "from_user")
        ),
    )
