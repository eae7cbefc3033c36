"""Remarks, errata and official dates on vintages, and the period of a suspect revision."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("vintages", sa.Column("remarks", sa.JSON(none_as_null=True)))
    op.add_column("vintages", sa.Column("erratum", sa.JSON(none_as_null=True)))
    op.add_column("vintages", sa.Column("official_for", sa.DateTime(timezone=True)))
    op.add_column("deliveries", sa.Column("revised_period", sa.Integer()))
