"""Timing, peak memory, and the table in which every benchmark reports."""

import time
import tracemalloc
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from conjuncture.models import registry
from conjuncture.models.lifecycle import cycle


@dataclass(frozen=True)
class Figure:
    """A measurement beside a baseline from the same run. The ratio is `value / baseline`."""

    name: str
    value: float
    baseline: float
    unit: str = "s"
    at_most: float | None = None
    at_least: float | None = None

    @property
    def ratio(self) -> float:
        return self.value / self.baseline

    @property
    def target(self) -> str:
        bounds = ((">=", self.at_least), ("<=", self.at_most))
        return ", ".join(f"{sign} {bound:g}" for sign, bound in bounds if bound is not None)

    @property
    def met(self) -> bool:
        high_enough = self.at_least is None or self.ratio >= self.at_least
        return high_enough and (self.at_most is None or self.ratio <= self.at_most)


def best_time(
    work: Callable[[], object], repeats: int = 5, clock: Callable[[], float] = time.process_time
) -> float:
    """The shortest of several runs, in seconds of this process's CPU time.

    Pass `time.perf_counter` as the clock for work that is done by other processes.
    """
    durations = []
    for _ in range(repeats):
        began = clock()
        work()
        durations.append(clock() - began)
    return min(durations)


def peak_memory(work: Callable[[], object]) -> float:
    """The most that Python and NumPy held at once during `work`, in megabytes."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def print_speed(settings, data) -> None:
    """Print how long a kind of index takes to estimate, and to make one monthly run."""
    model = registry.model_of(settings)
    estimate = model.estimate(settings, data, None)
    fit = best_time(lambda: model.estimate(settings, data, None), 3)
    run = best_time(lambda: cycle.revised_view(settings, data, estimate))
    print(f"An estimation takes {fit:.2g} s and a monthly run {1000 * run:.0f} ms.")


def report(figures: Sequence[Figure]) -> int:
    """Print the figures. The result is an exit status: 1 if a target was missed."""
    print_table(
        ("Figure", "Measured", "Baseline", "Ratio", "Target", "Met"),
        (
            (
                figure.name,
                f"{figure.value:.4g} {figure.unit}",
                f"{figure.baseline:.4g} {figure.unit}",
                f"{figure.ratio:.3g}",
                figure.target,
                ("yes" if figure.met else "NO") if figure.target else "",
            )
            for figure in figures
        ),
    )
    return int(not all(figure.met for figure in figures))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, aligned so that it also reads well in a terminal."""
    cells = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        print("|", " | ".join(map(str.ljust, row, widths)), "|")
    print()
