"""The tables, for building queries. The migrations make them, with their checks and triggers.

Those from `files` to `audit_log` have triggers that refuse UPDATE, DELETE and TRUNCATE.
Only the rows of a trial may be deleted.
Documents are `json`, not `jsonb`, because `json` keeps numbers and key order exactly as written.
"""

from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY

metadata = sa.MetaData()

_TIME = sa.DateTime(timezone=True)
_JSON = sa.JSON(none_as_null=True)


def _required(name: str, kind: Any, *more: Any, **options: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, *more, nullable=False, **options)


def _id() -> sa.Column[int]:
    return sa.Column("id", sa.BigInteger, sa.Identity(), primary_key=True)


def _signed() -> tuple[sa.Column[Any], ...]:
    return (
        _required("actor", sa.Text),
        _required("created_at", _TIME, server_default=sa.func.clock_timestamp()),
    )


def _part_of_index(column: str, target: str) -> sa.ForeignKeyConstraint:
    table = target.partition(".")[0]
    return sa.ForeignKeyConstraint(["index_id", column], [f"{table}.index_id", target])


files = sa.Table(
    "files",
    metadata,
    sa.Column("sha256", sa.Text, primary_key=True),
    _required("size", sa.BigInteger),
    _required("deflated", sa.LargeBinary),
)

releases = sa.Table(
    "releases",
    metadata,
    sa.Column("id", sa.BigInteger, primary_key=True, autoincrement=False),
    _required("released_at", _TIME),
    sa.Column("stated_at", _TIME),  # The date given with the file, if any
    _required("name", sa.Text),
    sa.Column("source", sa.Text),
    _required("sha256", sa.Text, sa.ForeignKey("files.sha256")),
    _required("digest", sa.Text, index=True),  # Of the values, whatever the file's form
    sa.Column("shape", _JSON),  # Of a saved source's file, as store/shapes.py describes
    sa.Column("shape_findings", _JSON),
    *_signed(),
)

series = sa.Table(
    "series",
    metadata,
    _id(),
    _required("name", sa.Text),
    _required("frequency", sa.Text),
    sa.UniqueConstraint("name", "frequency"),
)

deliveries = sa.Table(
    "deliveries",
    metadata,
    sa.Column("series_id", sa.BigInteger, sa.ForeignKey("series.id"), primary_key=True),
    sa.Column(
        "release_id", sa.BigInteger, sa.ForeignKey("releases.id"), primary_key=True, index=True
    ),
    _required("start", sa.Integer),  # Year times periods a year, plus the period from 0
    _required("length", sa.Integer),
    _required("offsets", ARRAY(sa.Integer)),  # Where it differs from those stored before
    _required("changes", ARRAY(sa.Double)),  # The values there; NaN for a blank
    sa.Column("finding_kind", sa.Text),  # What a check found in it, as core/findings.py describes
    sa.Column("finding_period", sa.Integer),
    sa.Column("finding_reason", sa.Text),
)

rulings = sa.Table(
    "rulings",
    metadata,
    _id(),
    _required("release_id", sa.BigInteger, sa.ForeignKey("releases.id"), index=True),
    _required("verdict", sa.Text),
    _required("reason", sa.Text),
    sa.Column("index_id", sa.Text),
    sa.Column("finding", _JSON),
    *_signed(),
)

definitions = sa.Table(
    "definitions",
    metadata,
    sa.Column("index_id", sa.Text, primary_key=True),
    sa.Column("version", sa.Integer, primary_key=True),
    _required("document", _JSON),  # As the analyst wrote it
    _required("settings", _JSON),  # The model's, with that day's defaults filled in
    _required("settings_since", sa.Integer),  # The version in which they last changed
    _required("needs", _JSON),
    _required("layout", _JSON),  # Its columns and those of earlier versions
    *_signed(),
    sa.Column("text", sa.Text),  # The TOML that was sent, for its comments
)

estimations = sa.Table(
    "estimations",
    metadata,
    sa.Column("index_id", sa.Text, primary_key=True),
    sa.Column("number", sa.Integer, primary_key=True),
    _required("definition", sa.Integer),
    _required("as_of", _TIME),  # When the newest of its data became known
    _required("converged", sa.Boolean),
    _required("problems", _JSON),
    _required("warnings", _JSON),
    _required("parameters", _JSON),
    _required("diagnostics", _JSON),
    sa.Column("comparison", _JSON),
    *_signed(),
    _part_of_index("definition", "definitions.version"),
)

estimation_decisions = sa.Table(
    "estimation_decisions",
    metadata,
    _id(),
    _required("index_id", sa.Text),
    _required("estimation", sa.Integer),
    _required("verdict", sa.Text),
    *_signed(),
    _part_of_index("estimation", "estimations.number"),
    sa.Index("ix_estimation_decisions_estimation", "index_id", "estimation"),
)

vintages = sa.Table(
    "vintages",
    metadata,
    sa.Column("index_id", sa.Text, primary_key=True),
    sa.Column("number", sa.Integer, primary_key=True),
    _required("as_of", _TIME),
    _required("published_at", _TIME),
    _required("replayed", sa.Boolean),
    _required("software", sa.Text),
    _required("definition", sa.Integer),
    _required("estimation", sa.Integer),
    _required("last_release", sa.BigInteger, sa.ForeignKey("releases.id")),
    _required("withdrawn", ARRAY(sa.BigInteger)),  # Releases left out
    _required("data_digest", sa.Text),
    _required("parameters", _JSON),
    _required("details", _JSON),
    _required("provisional", _JSON),
    _required("revised", sa.LargeBinary),  # The revised view, as packing.py writes it
    _required("previous_hash", sa.Text),
    _required("hash", sa.Text),
    sa.Column("remarks", _JSON),  # As remarks.py describes them
    sa.Column("erratum", _JSON),  # As errata.py describes it
    sa.Column("official_for", _TIME),  # The calendar's date that it was published for
    _part_of_index("definition", "definitions.version"),
    _part_of_index("estimation", "estimations.number"),
    sa.UniqueConstraint("index_id", "previous_hash"),
    sa.Index("ix_vintages_as_of", "index_id", "as_of"),
)

frozen_values = sa.Table(
    "frozen_values",
    metadata,
    sa.Column("index_id", sa.Text, primary_key=True),
    sa.Column("period", sa.Text(collation="C"), primary_key=True),
    _required("vintage", sa.Integer),  # The one in which it froze
    _required("content", _JSON),
    _part_of_index("vintage", "vintages.number"),
)

audit_log = sa.Table(
    "audit_log",
    metadata,
    _id(),
    _required("action", sa.Text),
    _required("subject", sa.Text, index=True),
    _required("details", _JSON),
    *_signed(),
)

drafts = sa.Table(
    "drafts",
    metadata,
    _id(),
    _required("index_id", sa.Text),
    _required("status", sa.Text),
    _required("edition", _JSON),  # The vintage-to-be
    _required("revised", sa.LargeBinary),
    _required("needs_approval", sa.Boolean),
    sa.Column("approved_by", sa.Text),
    sa.Column("embargoed_until", _TIME),
    sa.Column("vintage", sa.Integer),
    *_signed(),
    sa.Index(
        "one_pending_draft", "index_id", unique=True, postgresql_where=sa.text("status = 'pending'")
    ),
)

api_keys = sa.Table(
    "api_keys",
    metadata,
    _id(),
    _required("name", sa.Text),
    _required("role", sa.Text),
    _required("sha256", sa.Text, unique=True),
    sa.Column("revoked_at", _TIME),
    *_signed(),
    sa.Column("expires_at", _TIME),
)

people = sa.Table(
    "people",
    metadata,
    _id(),  # Records name a person by this, so only the names may change
    _required("issuer", sa.Text),
    _required("subject", sa.Text),
    _required("name", sa.Text),
    _required("names", ARRAY(sa.Text)),
    _required("created_at", _TIME, server_default=sa.func.clock_timestamp()),
    sa.UniqueConstraint("issuer", "subject"),
)

sessions = sa.Table(
    "sessions",
    metadata,
    _id(),
    _required("person", sa.BigInteger, sa.ForeignKey("people.id")),
    _required("role", sa.Text),
    _required("sha256", sa.Text, unique=True),
    _required("created_at", _TIME, server_default=sa.func.clock_timestamp()),
    _required("expires_at", _TIME),
)

jobs = sa.Table(
    "jobs",
    metadata,
    _id(),
    _required("kind", sa.Text),
    _required("subject", sa.Text),  # The index, source or webhook that it is for
    _required("arguments", _JSON),
    _required("status", sa.Text, server_default="queued"),
    _required("attempts", sa.Integer, server_default="0"),
    sa.Column("parent", sa.BigInteger, sa.ForeignKey("jobs.id"), index=True),
    sa.Column("not_before", _TIME),
    sa.Column("result", _JSON),
    sa.Column("error", sa.Text),
    sa.Column("started_at", _TIME),
    sa.Column("finished_at", _TIME),
    *_signed(),
    sa.Index("ix_jobs_status", "status", "kind", "subject"),
)

timers = sa.Table(
    "timers",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    _required("fired_at", _TIME),
)

feeds = sa.Table(
    "feeds",
    metadata,
    sa.Column("source", sa.Text, primary_key=True),
    _required("state", _JSON, server_default="{}"),
    sa.Column("polled_at", _TIME),
    sa.Column("succeeded_at", _TIME),
    sa.Column("error", sa.Text),
    sa.Column("retry_at", _TIME),
    _required("failures", sa.Integer, server_default="0"),
)
