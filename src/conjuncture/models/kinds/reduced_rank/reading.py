"""The indexes, their forecasts and the cycle, from data and fixed parameters."""

from collections.abc import Sequence

import numpy as np

from conjuncture.core import periods
from conjuncture.core.errors import InputError
from conjuncture.core.series import Dataset, Floats
from conjuncture.models.contract import Reading
from conjuncture.models.kinds.reduced_rank import sample
from conjuncture.models.kinds.reduced_rank.parameters import Parameters
from conjuncture.models.kinds.reduced_rank.results import Details
from conjuncture.models.kinds.reduced_rank.sample import Scaling
from conjuncture.models.kinds.reduced_rank.settings import CYCLE, Settings
from conjuncture.models.kinds.reduced_rank.vecm import states
from conjuncture.models.settings import CONTRIBUTION
from conjuncture.models.tools.arrays import ahead
from conjuncture.models.tools.preparation import adjustment
from conjuncture.models.tools.preparation.assembly import assembled
from conjuncture.models.tools.preparation.panel import Panel, require_sample

_LEAST_MONTHS = 24
_STALE_MONTHS = 6


def evaluate(settings: Settings, data: Dataset, parameters: Parameters) -> Reading:
    count = len(settings.coincident)
    panel = _panel(settings, data, parameters)
    window = _window(panel, parameters.sample)
    # Taken afresh over the months of estimation, so that a new base or unit changes nothing.
    scaling = Scaling.of(settings, panel.values[window])
    standardised, state = _completed(
        scaling.standardised(panel.values), scaling, parameters, window
    )
    changes = (scaling.location + scaling.scale * standardised)[:, :count]
    mean = scaling.location[:count] @ parameters.weights
    outlook = _percent(mean + state @ parameters.outlook)
    cycles = _cycles(state, scaling, parameters)
    members = [parameters.forms.applied(settings.members()[name]) for name in settings.coincident]
    added = adjustment.distortions(members, data, parameters.forms.effects, panel.start, panel.stop)
    parts, cycle = changes * parameters.weights, cycles @ parameters.weights
    ordinary = _columns(settings, parts, outlook, cycle)
    columns = _columns(settings, parts + added * parameters.weights, outlook, cycle)
    columns["trend"] = ordinary["trend"]
    columns |= {CYCLE + name: cycles[:, i] for i, name in enumerate(settings.coincident)}
    if settings.leading_levels:
        coming = _cycles(state @ parameters.vecm.transition(), scaling, parameters)
        columns["leading_cycle"] = _percent(coming @ parameters.weights)
        columns |= {
            f"{name}_level": _chained(columns[name]) for name in ("leading", "long_leading")
        }
    details = _details(settings, panel, parameters, outlook[-1])
    if parameters.unrestricted.size:
        details["unrestricted"] = _percent(mean + state[-1] @ parameters.unrestricted).tolist()
    linked = [
        name for name in columns if name in ("cycle", "leading_cycle") or name.startswith(CYCLE)
    ]
    kept = (*linked,) if settings.cycle == "linked" else ()
    return Reading(panel.start, columns, details, kept, undistorted=ordinary["growth"])


def _cycles(state: Floats, scaling: Scaling, parameters: Parameters) -> Floats:
    """Of the coincident series, in their own units. An explosive VAR has none."""
    count = len(parameters.weights)
    if parameters.vecm.persistence >= 1:
        return np.full((len(state), count), np.nan)
    return np.asarray((state @ parameters.vecm.cycle() * scaling.scale)[:, :count])


def _chained(growth: Floats) -> Floats:
    """100 in the first month that has a value."""
    level = np.nancumprod(1 + growth / 100)
    return np.where(np.isnan(growth), np.nan, 100 * level / level[np.isnan(growth).argmin()])


def _panel(settings: Settings, data: Dataset, parameters: Parameters) -> Panel:
    """From the first month that all the series have to the last that a coincident one has."""
    panel = sample.changes(settings, parameters.names, data, parameters.forms)
    seen = ~np.isnan(panel.values)
    if not seen.all(axis=1).any():
        raise InputError(
            f"{', '.join(panel.names)} share no month from {periods.label(panel.start)} on: "
            "choose a later date"
        )
    first = int(seen.all(axis=1).argmax())
    stop = max(assembled(need, data).stop for need in settings.needs() if not need.leads)
    values = panel.values[first : stop - panel.start].copy()
    # A run does not see leading values beyond the coincident ones, so nor does what it expects.
    reported = max(assembled(n, data).trimmed().stop for n in settings.needs() if not n.leads)
    values[max(reported - panel.start - first, 0) :] = np.nan
    return Panel(panel.start + first, panel.names, values)


def _window(panel: Panel, months: range) -> slice:
    """The rows of the months of estimation, or all rows if the data hold too few of those."""
    window = slice(max(months.start - panel.start, 0), max(months.stop - panel.start, 0))
    if len(panel.values[window]) < _LEAST_MONTHS:
        window = slice(None)
    first = panel.start + (window.start or 0)
    require_sample(Panel(first, panel.names, panel.values[window]), _LEAST_MONTHS // 2)
    return window


def _completed(
    standardised: Floats, scaling: Scaling, parameters: Parameters, window: slice
) -> tuple[Floats, Floats]:
    """The changes with each gap filled, and every month's centred state.

    A gap takes the VAR's forecast, corrected by the surprises in the series that have reported.
    In empty months at the end, the index grows as its leading indexes say.
    """
    vecm, missing = parameters.vecm, np.isnan(standardised)
    filled = np.where(missing, 0.0, standardised)

    def uncentred(stop: int) -> Floats:
        return states(scaling.bounded(filled[:stop]) + parameters.drift, vecm.relations, vecm.order)

    centre = np.nanmean(uncentred(len(filled))[window], axis=0)
    reported = len(filled) - int(missing[::-1].all(axis=1).argmin())
    exposure = np.pad(parameters.weights, (0, filled.shape[1] - len(parameters.weights)))
    exposure *= scaling.scale
    for row in np.flatnonzero(missing.any(axis=1)).tolist():
        before = np.nan_to_num(uncentred(row)[-1] - centre) if row else np.zeros_like(centre)
        expected, gaps, seen = before @ vecm.coefficients, missing[row], ~missing[row]
        surprises = np.linalg.solve(vecm.covariance[seen][:, seen], (filled[row] - expected)[seen])
        filled[row, gaps] = expected[gaps] + vecm.covariance[gaps][:, seen] @ surprises
        if 0 <= (step := row - reported) < parameters.outlook.shape[1]:
            promised = np.nan_to_num(uncentred(reported)[-1] - centre) @ parameters.outlook[:, step]
            response = vecm.covariance @ exposure
            filled[row] += response * (promised - expected @ exposure) / (response @ exposure)
    return filled, uncentred(len(filled)) - centre


def _columns(
    settings: Settings, parts: Floats, outlook: Floats, cycle: Floats
) -> dict[str, Floats]:
    logs = parts.sum(axis=1)
    growth = _percent(logs)
    level = 100 * np.exp((np.cumsum(logs) - logs[0]) / 100)
    stretch = np.divide(growth, logs, out=np.ones_like(logs), where=logs != 0)
    return {
        "growth": growth,
        "level": level,
        "leading": outlook[:, 0],
        "long_leading": outlook[:, -1],
        "cycle": _percent(cycle),
        "trend": level * np.exp(-cycle / 100),
        "outcome": ahead(growth, 1),
        "long_outcome": ahead(growth, settings.horizon),
        **{CONTRIBUTION + n: parts[:, i] * stretch for i, n in enumerate(settings.coincident)},
    }


def _details(settings: Settings, panel: Panel, parameters: Parameters, outlook: Floats) -> Details:
    edge = panel.stop - 1
    return {
        "weights": dict(zip(settings.coincident, parameters.weights.tolist(), strict=True)),
        "leading_series": list(parameters.names[len(settings.coincident) :]),
        "forecasts": [
            {"period": periods.label(edge + horizon), "horizon": horizon, "forecast": forecast}
            for horizon, forecast in enumerate(outlook.tolist(), 1)
        ],
        "notes": [*parameters.notes, *_stale(panel)],
    }


def _stale(panel: Panel) -> Sequence[str]:
    silent = np.isnan(panel.values[::-1]).argmin(axis=0).tolist()
    return [
        f"{name} has not reported since {periods.label(panel.stop - 1 - months)}: the VAR's "
        "forecasts stand in for it, and estimation stops there."
        for name, months in zip(panel.names, silent, strict=True)
        if months > _STALE_MONTHS
    ]


def _percent(logs: Floats) -> Floats:
    return 100 * np.expm1(logs / 100)
