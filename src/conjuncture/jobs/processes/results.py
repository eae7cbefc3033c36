"""What each kind of job gives as its result."""

from typing import Annotated

from typing_extensions import TypedDict

from conjuncture.core.schemas import documented_as
from conjuncture.core.series import Json
from conjuncture.jobs.publishing.publication import Outcome
from conjuncture.jobs.queries.preview import PublicationPreview
from conjuncture.jobs.queries.proposals import Proposal
from conjuncture.jobs.webhooks import Delivery
from conjuncture.models import registry
from conjuncture.models.review.results import Review
from conjuncture.models.selection.screening import results as screening
from conjuncture.store.drafts import DraftStatus


class NewEstimation(TypedDict):
    estimation: int


class NewReleases(TypedDict):
    releases: list[int]


class LiftedEmbargo(TypedDict, total=False):
    """Empty if the draft no longer waited."""

    draft: int
    status: DraftStatus
    vintage: int | None


_OWN = (Outcome, NewEstimation, PublicationPreview, Proposal, NewReleases, LiftedEmbargo, Delivery)
JobResult = Annotated[
    Json, documented_as(*_OWN, *registry.report_types(), Review, *screening.REPORTS)
]
