"""Business-cycle indexes and recession probabilities whose published values stay frozen."""

__version__ = "0.1.0"
