"""How long a job waited for a core, and each experiment's problem."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("job_results", sa.Column("wait_s", sa.Double()))
    op.add_column("experiments", sa.Column("problem", sa.Text(), server_default="bars", nullable=False))
