"""A slip in a definition is answered with its line, and with what to do."""

import pytest

from conjuncture import notebook
from conjuncture.core.errors import InputError
from tests.support import economy

HEAD = 'id = "new"\nmodel = "markov-switching"\n'
ONE, TWO = '[[component]]\nseries = "INDPRO"\n', '[[component]]\nseries = "PAYEMS"\n'
SINGLE = '[component]\nseries = "INDPRO"\n'


@pytest.mark.parametrize(
    ("text", "line", "advice"),
    [
        (f"{HEAD}title = German index\n{ONE}{TWO}", 3, 'Write title = "German index"'),
        (f"{HEAD}sample_start = 1995-01", 3, 'Write sample_start = "1995-01"'),
        (f"{HEAD}title = \u201cGerman\u201d\n{ONE}{TWO}", 3, "curly quotes"),
        (f'{HEAD}title = "German\u201d\n{ONE}{TWO}', 3, "curly quotes"),
        (f'{HEAD}title\u00a0= "German"\n{ONE}{TWO}', 3, "column 6 holds a no-break space"),
        (f"{HEAD}{ONE}invert = True\n{TWO}", 5, "invert = true, in lower case"),
        (f"{HEAD}cutoff_hours = 1,5\n{ONE}{TWO}", 3, "as in 0.5"),
        (HEAD + SINGLE, 3, "[[component]], in double brackets"),
        (HEAD + SINGLE + SINGLE, 3, "[[component]], in double brackets"),
        (HEAD + SINGLE + TWO, 3, "[[component]], in double brackets"),
        (HEAD + ONE + SINGLE, 5, "[[component]], in double brackets"),
        (f'{HEAD}id = "new"\n{ONE}{TWO}', 3, "id is already set in line 1"),
        (f'{HEAD}{ONE}series = "PAYEMS"\n', 5, "begin a new [[component]]"),
        (HEAD.replace("new", "old") + ONE + TWO, 1, 'Write id = "new"'),
        (f'{HEAD}titel = "x"\n{ONE}{TWO}', 3, "did you mean 'title'"),
        (f'{HEAD}{ONE}{TWO}transform = "log"\n', 7, "log-difference"),
        (f'{HEAD}{ONE}[[component]]\nseries = "PAYEM"\n', 6, "did you mean 'PAYEMS'"),
        (f"{HEAD}{ONE}invert = True\n{TWO}".replace("\n", "\r"), 5, "lower case"),
    ],
    ids=lambda value: "" if "\n" in str(value) or "\r" in str(value) else None,
)
def test_a_slip_is_answered_with_its_line_and_its_remedy(client, text, line, advice):
    answer = client.put("/v1/indexes/new?dry_run=true", content=text.encode()).json()
    assert (answer["status"], answer["line"]) == (422, line), answer
    assert advice in answer["detail"]


def test_a_bad_id_is_answered_with_what_an_id_may_hold(client):
    text = HEAD.replace("new", "my index") + ONE + TWO
    answer = client.put("/v1/indexes/my index", content=text).json()
    assert "'my index' will not do. Use up to 63 letters" in answer["detail"]


def test_a_late_sample_start_is_named_as_the_cause_of_a_short_sample(client):
    text = f'{HEAD}sample_start = "2007-06"\n{ONE}{TWO}'
    warnings = client.put("/v1/indexes/new?dry_run=true", content=text).json()["warnings"]
    assert 'go back to 1985-01, but sample_start = "2007-06"' in warnings[0]
    assert "Ingest" not in warnings[0]


@pytest.mark.parametrize("model", ["markov-switching", "nieto-melo", "reduced-rank"])
def test_a_fit_blames_the_history_only_if_an_earlier_start_would_not_help(model):
    frame = notebook.example_data()[0][list(economy.SERIES)].loc[:"2008-12"]
    with pytest.raises(InputError, match=r"too short.*set an earlier month"):
        notebook.fit(frame, model=model, sample_start="2008-01")
    with pytest.raises(InputError, match=r"too short.*Ingest a longer"):
        notebook.fit(frame.loc["2008-01":], model=model, sample_start="2000-01")
