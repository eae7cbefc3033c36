"""An index's review, of its stored vintages or of a backtest."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import sqlalchemy as sa

from conjuncture.core.series import Json
from conjuncture.core.validation import validated
from conjuncture.jobs.indexes import Index
from conjuncture.jobs.progress import Progress, unwatched
from conjuncture.jobs.queries import track_record
from conjuncture.jobs.queries.studies import StudyRun
from conjuncture.models.review.options import ReviewOptions
from conjuncture.models.review.results import Review
from conjuncture.store import vintages
from conjuncture.store.vintages import Vintage

if TYPE_CHECKING:
    from conjuncture.models.review.report import Subject


@dataclass(frozen=True, repr=False, kw_only=True)
class IndexReview(Review):
    index: str
    vintage: int | None
    """The last that was reviewed. Null for a backtest."""


def of_vintages(
    db: sa.Connection, index_id: str, number: int | None, options: Json, other_id: str | None
) -> IndexReview:
    """Through that vintage. The other index is taken as it stood at the time."""
    # Imported here, because it loads the numerical libraries.
    from conjuncture.models.review import report

    checked, last = validated(ReviewOptions, options, "review"), vintages.get(db, index_id, number)
    other = None
    if other_id is not None:
        other = _stored(
            db, vintages.get(db, other_id, as_of=None if number is None else last.as_of)
        )
    found = report.review(_stored(db, last), checked, other)
    return IndexReview(**vars(found), index=index_id, vintage=last.number)


def of_backtest(
    db: sa.Connection,
    index_id: str,
    options: Json,
    other_id: str | None,
    progress: Progress = unwatched,
) -> IndexReview:
    """`options` may have `lags`, as any study's. Both indexes run on the first one's dates."""
    from conjuncture.models.review import report, study

    names = [index_id] if other_id is None else [index_id, other_id]
    briefs = [StudyRun.new(db, name, "review", options).brief for name in names]
    dates = study.dates(briefs[0])
    subject, *other = (
        study.backtested(name, brief, progress(dates, f"Backtest of {name}"))
        for name, brief in zip(names, briefs, strict=True)
    )
    found = report.review(subject, briefs[0].options, *other)
    return IndexReview(**vars(found), index=index_id, vintage=None)


def _stored(db: sa.Connection, last: Vintage) -> "Subject":
    from conjuncture.models.review.report import Subject

    settings = Index.load(db, last.index_id, last.definition).settings
    replayed = sum(one.replayed for one in vintages.listing(db, last.index_id)[: last.number])
    return Subject(last.index_id, settings, track_record.load(db, last), "vintages", replayed)
