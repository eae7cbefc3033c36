"""An index's track record: what it published, scored beside simple rivals."""
