"""Business-cycle indexes and recession probabilities whose published values stay frozen."""

__version__ = "0.2.0"
