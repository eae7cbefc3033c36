"""The track record that a run of simulated vintages leaves behind."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from conjuncture.models.lifecycle.cycle import Refusal, SimulatedVintage
from conjuncture.models.settings import ModelSettings
from conjuncture.models.tools.analysis.record import Publication, TrackRecord


@dataclass(frozen=True)
class Replayed:
    record: TrackRecord
    late_start: Refusal | None
    joined: dict[str, datetime | None]
    """For each series that was too short at the start: the date on which it came in, if it did."""
    refused: dict[datetime, tuple[str, ...]]
    """The problems of each estimate that was not sound."""

    @classmethod
    def of(cls, settings: ModelSettings, runs: Iterable[SimulatedVintage]) -> Self:
        """`runs` are those of `cycle.rerun`, so there is at least one."""
        key = settings.quarterly_target()
        publications: list[Publication] = []
        joined: dict[str, datetime | None] = {}
        refused = {}
        for run in runs:
            if not publications:
                late_start, joined = run.late_start, dict.fromkeys(run.left_out)
            for name, since in joined.items():
                if since is None and name not in run.left_out:
                    joined[name] = run.as_of
            if run.refit and run.refit.problems:
                refused[run.as_of] = run.refit.problems
            quarterly, details = None if key is None else run.data[key], run.reading.details
            publications.append(
                Publication(run.as_of, run.frozen, run.provisional, details, quarterly)
            )
        record = TrackRecord(publications, run.reading, settings.sees_crashes)
        return cls(record, late_start, joined, refused)
