"""The Markov-switching defaults on other economies, given only series names and transforms.

Run as `python -m benchmarks.dating [revised] [states] [simulated] [breadth]`.
"""

import sys

import numpy as np

from benchmarks.measure import print_table
from conjuncture.core.series import SeriesKey
from tests.support import dating as support
from tests.support.dating import Simulated, economy, fitted
from tests.support.economies import ECONOMIES
from tests.support.markov_switching import reference_chronology, settings_of
from tests.support.models import study
from tests.support.reference import us_history

HELD_OUT = ("colombia", "israel")
FORMS = {"With GDP": {"anchor": "gdp"}, "Without": {}, "Robust form": {"form": "robust"}}
SEEDS = range(100, 120)
TEN = "INDPRO PAYEMS W875RX1 CMRMTSPLx UNRATE CLAIMSx RETAILx CE16OV AMDMNOx HOUST"
DETAIL = (
    "RPI DPCERA3M086SBEA IPFINAL IPCONGD IPBUSEQ IPMAT IPMANSICS CUMFNS UEMP5TO14 UEMP15OV "
    "USGOOD USCONS MANEMP SRVPRD USTRADE CES0600000007 AWHMAN PERMIT ANDENOx AMDMUOx"
)


def revised():
    def cell(name, form):
        settings, data, recessions = economy(name, **form)
        estimate, reading = fitted(settings, data)
        brier, missed = support.scored(reading, recessions)
        return " ".join([f"{brier:.3f}", *missed, *["refused"] * bool(estimate.problems)])

    rows = [(name, *(cell(name, form) for form in FORMS.values())) for name in ECONOMIES + HELD_OUT]
    print_table(("Brier, and peaks missed", *FORMS), rows)


def state(name):
    estimate, reading = fitted(support.state_settings(name), support.states())
    correlation = np.nan
    if peer := support.states().get(SeriesKey(f"{name}_philadelphia_index")):
        logs = np.log([reading.columns["level"], peer.between(reading.start, reading.stop)])
        yearly = logs[:, 12:] - logs[:, :-12]
        year = np.arange(reading.start + 12, reading.stop) // 12
        kept = np.isfinite(yearly).all(axis=0) & ~np.isin(year, (2020, 2021))
        correlation = np.corrcoef(yearly[:, kept])[0, 1]
    share = (reading.columns["recession_probability"] > 0.5).mean()
    brier = support.scored(reading, reference_chronology("us"))[0]
    for text in (*estimate.problems, *reading.details["notes"]):
        print(name, text)
    return correlation, share, brier, bool(estimate.problems)


def states():
    names = support.state_names()
    *figures, refused = np.array([state(name) for name in names]).T
    titles = (
        "Correlation of 12-month growth with the Philadelphia Fed's, without 2020-21",
        "Share of months in recession",
        "Brier, on the nation's dates",
    )
    print_table(
        (f"{len(names)} states, {refused.sum():.0f} refused", "Least", "Median", "Most"),
        [
            (
                title,
                f"{np.nanmin(x):.2f} ({names[np.nanargmin(x)]})",
                f"{np.nanmedian(x):.2f}",
                f"{np.nanmax(x):.2f} ({names[np.nanargmax(x)]})",
            )
            for title, x in zip(titles, figures, strict=True)
        ],
    )


def later_half(seed, anchor, **changes):
    """The probability, the truth, and whether the band holds true growth, after the change."""
    world = Simulated.draw(seed, **changes)
    estimate, reading = fitted(settings_of(support.NAMES, anchor=anchor), world.data())
    exposure = np.dot(list(estimate.parameters["unit_weights"].values())[:4], world.EXPOSURES)
    truth = 100 * np.expm1((world.gdp if anchor else exposure * world.growth) / 100)
    covered = (reading.columns["growth_lower"] < truth) & (truth < reading.columns["growth_upper"])
    return np.array([reading.columns["recession_probability"], world.recession, covered])[:, 240:]


def simulated():
    late = np.arange(480) >= 240
    cases = {
        "No change": {},
        "Volatility doubles": {"volatility": 1.0 + late},
        "The trend drops from 0.4 to 0.1": {"trend": 0.4 - 0.3 * late},
    }
    rows = []
    for title, changes in cases.items():
        for anchor in (None, "gdp"):
            p, truth, covered = np.hstack([later_half(s, anchor, **changes) for s in SEEDS])
            bins = np.digitize(p, (0.1, 0.5, 0.9))
            cells = (f"{p[bins == b].mean():.2f}: {truth[bins == b].mean():.2f}" for b in range(4))
            brier = np.mean((p - truth) ** 2)
            rows.append((title, anchor or "", f"{covered.mean():.0%}", f"{brier:.3f}", *cells))
    bands = ("Below 0.1", "To 0.5", "To 0.9", "Above")
    print_table(("Probability: share in recession", "Anchor", "In band", "Brier", *bands), rows)


def breadth():
    """On the real US vintages, estimated every five years."""

    def row(names):
        components = [
            {"series": name, "invert": name.startswith(("UNRATE", "CLAIMS", "UEMP"))}
            | ({"transform": "difference"} if name in ("UNRATE", "CUMFNS") else {})
            for name in names.split()
        ]
        history, nber = us_history("fred-md-wide-vintages"), reference_chronology("us")
        report = study("backtest", settings_of(components), history, 60, chronology=nber)
        scores = (f"{part['brier']:.4f}" for part in (report["first_print"], report))
        return len(components), *scores, len(report["false_alarms"])

    header = ("Components", "Brier at first print", "Frozen", "False alarms")
    print_table(header, [row(TEN), row(f"{TEN} {DETAIL}")])


PARTS = {f.__name__.replace("_", "-"): f for f in (revised, states, simulated, breadth)}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
