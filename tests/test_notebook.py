import pandas as pd
import pytest

from conjuncture import notebook
from tests.support import economy


@pytest.fixture
def frame():
    return notebook.example_data()[0].loc["1985-01":"2008-01", list(economy.SERIES)]


def test_a_data_frame_gives_what_the_service_publishes_first(bank, frame):
    bank.found("2008-01")
    fitted = notebook.fit(frame.set_axis(pd.to_datetime(frame.index) + pd.offsets.MonthEnd(0)))
    published = bank.export()
    assert [str(period) for period in fitted.table.index] == [row["period"] for row in published]
    for name in ("growth", "level", "recession_probability"):
        assert fitted.table[name].tolist() == pytest.approx([float(row[name]) for row in published])
    assert fitted.apply(notebook.example_data()[0]).loc["2009-01", "recession_probability"] > 0.9


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda frame: frame.reset_index(drop=True), "indexed by date"),
        (lambda frame: pd.concat([frame, frame]), "at most one"),
        (lambda frame: frame.assign(PAYEMS="many"), "PAYEMS is not numbers"),
    ],
)
def test_a_frame_that_cannot_be_used_is_refused_with_the_cause(frame, spoil, words):
    with pytest.raises(notebook.ConjunctureError, match=words):
        notebook.fit(spoil(frame))
