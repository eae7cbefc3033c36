"""What a leading index did under method 1, where no setting says it."""

LEGS = (600,)
"""The joint fit climbed in one set of coordinates, and often stalled without shrinkage."""
