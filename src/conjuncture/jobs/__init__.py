"""The life cycle of releases, estimations and vintages, and the processes that drive it."""
