"""How often the real US vintages would wait for an analyst, and how many seeded slips are caught.

A slip multiplies one series' newest value, and stays until that month has frozen. It is caught if
its release is held, or if a run would wait before it freezes anything.
"""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from conjuncture.core import periods
from conjuncture.core.series import Series
from conjuncture.jobs.findings import release_checks
from conjuncture.models.contract import FROZEN_SEEN
from conjuncture.models.lifecycle import cycle, surprises
from conjuncture.store.timeline import Delivery
from tests.support.models import preset
from tests.support.reference import us_history

PERCENTS = (1, 2, 3, 5, 10, 25)
TRIALS = 120


def waits(run, result):
    if run.last_frozen is None or not result.frozen:
        return []
    return [
        (one.key.name, periods.label(one.period))
        for one in surprises.lone_surprises(run, run.last_frozen.period + 1)
        if surprises.effect(run, result, surprises.without(run.data[one.key], one.period))
    ]


def real_runs():
    settings, history = preset("us"), us_history()
    arrivals, last, runs = defaultdict(list), [], []
    for printed in cycle.rerun(settings, history, history.dates(settings.keys()), 12):
        for key, series in printed.data.items():
            if not arrivals[key] or series.stop - 1 > arrivals[key][-1][1]:
                arrivals[key].append((printed.as_of.date(), series.stop - 1))
        seen = {key: [*days] for key, days in arrivals.items()}
        runs.append((cycle.Run(settings, printed.data, seen, last), printed))
        last = [*last, *printed.frozen][-FROZEN_SEEN:]
    return runs


def trial(runs, at, key, factor):
    """Whether the slip is caught, and the largest error that it puts in a frozen probability."""
    month, error = runs[at][0].data[key].stop - 1, 0.0
    for position, (run, clean) in enumerate(runs[at : at + 6], at):
        values = run.data[key].values.copy()
        values[month - run.data[key].start] *= factor
        run = replace(run, data=run.data | {key: Series(key, run.data[key].start, values)})
        if position == at:
            before = runs[at - 1][0]
            changes = {
                k: release_checks.Change(before.data[k], Delivery(0, clean.as_of, s), list)
                for k, s in run.data.items()
            }
            if release_checks.check(changes[key], changes):
                return True, error
        result = run.result(clean.checkpoint)
        if waits(run, result):
            return True, error
        for (_, wrong), (_, right) in zip(result.frozen, clean.frozen, strict=True):
            error = max(error, abs(wrong["recession_probability"] - right["recession_probability"]))
        if result.frozen and result.frozen[-1].period >= month:
            break
    return False, error


def main():
    runs, settled = real_runs(), set()
    for run, printed in runs:
        if new := set(waits(run, printed)) - settled:
            print(f"{printed.as_of:%Y-%m} would wait for {sorted(new)}")
            settled |= new
    rng, keys = np.random.default_rng(0), list(runs[0][0].data)
    print("slip  caught", *(key.name for key in keys), "largest error in a probability", sep="  ")
    for percent in PERCENTS:
        caught, worst = Counter(), 0.0
        for number in range(TRIALS):
            key, sign = keys[number % len(keys)], rng.choice([-1, 1])
            at = int(rng.integers(1, len(runs) - 6))
            found, error = trial(runs, at, key, 1 + sign * percent / 100)
            caught[key] += found
            worst = max(worst, error)
        shares = (f"{caught[key] * len(keys) / TRIALS:.0%}" for key in keys)
        print(f"{percent}%", f"{caught.total() / TRIALS:.0%}", *shares, f"{worst:.2f}", sep="  ")


if __name__ == "__main__":
    main()
