"""The leading index under method 1."""

from conjuncture.models.kinds.leading.settings import Settings
from conjuncture.models.kinds.nieto_melo import likelihood


def joint_fit(settings: Settings, problem: likelihood.Problem) -> likelihood.LikelihoodFit:
    """In one set of coordinates, where it often stalled without shrinkage."""
    return likelihood.fit(problem, (600,))
