"""The outlook's caution, wherever the outlook goes."""

import io
import zipfile

from tests.support import economy


def test_the_caution_goes_with_every_answer_that_has_a_column_of_the_outlook(bank, capsys):
    bank.ingest(economy.release("2006-12", series=["T10YFFM"]))
    bank.found("2006-12", starts=1, leading=[{"series": "T10YFFM", "transform": "rate"}])
    bank.ingest(economy.release("2007-01"))
    bank.run("replay", "ca")
    caution, api = bank.json("outlook", "ca")["caution"], bank.api()

    def get(route):
        return api.get(f"/v1/indexes/ca/{route}")

    assert get("observations").json()["cautions"] == [caution]
    for route in ("outcomes", "changes"):
        assert get(route).json()["outlook_caution"] == caution
    for answer in (
        get("observations?format=csv"),
        get("matrix?column=recession_in_3"),
        api.get("/sdmx/data/ca/M.recession_within_12"),
    ):
        assert answer.headers.get_list("warning") == [f'299 - "{caution}"']
    with zipfile.ZipFile(io.BytesIO(get("observations?format=xlsx").content)) as book:
        assert caution in book.read("xl/sharedStrings.xml").decode()
    fred = api.get("/fred/series?series_id=ca.recession_in_3&file_type=json").json()
    assert caution in fred["seriess"][0]["notes"]
    assert caution in bank.run("changes", "ca", "--column", "recession_within_6")
    capsys.readouterr()
    bank.run("export", "ca", "--all-vintages")
    assert capsys.readouterr().err.count(caution) == 1
    # Figures that are no part of the outlook go without it.
    assert "warning" not in get("matrix?column=growth").headers
    assert "recession_within" not in bank.run("changes", "ca")
