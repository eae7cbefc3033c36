"""Every kind of index shows sensibly, from its column metadata."""

import re

import pytest
from playwright.sync_api import expect

from conjuncture.core import periods
from conjuncture.jobs import presets
from tests.support import economy
from tests.web.visitor import percent

ALL_SERIES = (*economy.SERIES, "PERMIT")
PAIR = [{"series": name} for name in economy.SERIES[:2]]
# A Nieto-Melo index is the leading one less its forecast.
KINDS = {
    "leading": {"leading": [{"series": "PERMIT", "transform": "log-difference"}]},
    "reduced-rank": {
        "component": [*PAIR, {"series": "PERMIT", "role": "leading"}],
        "reestimate": "monthly",
    },
    "gdp-forecast": {"target": "GDPC1"},
}


def release(through):
    quarters = presets.demo_files()["us-quarterly.csv"].decode().splitlines()[1:]
    values = economy.values(through, start="2001-01", series=ALL_SERIES)
    for quarter, value, *_ in (line.split(",") for line in quarters):
        if quarter >= "2001" and periods.last_month(*periods.parse(quarter)) <= periods.month(
            through
        ):
            values["GDPC1", quarter] = float(value)
    return economy.native(values, economy.released(through))


@pytest.fixture(scope="module")
def api(cluster, tmp_path_factory):
    with cluster.bank(tmp_path_factory.mktemp("home")) as bank:
        bank.run("ingest", *(bank.file(release(month)) for month in ("2016-01", "2016-08")))
        for kind, settings in KINDS.items():
            bank.define(id=kind, model=kind, **settings)
            bank.run("replay", kind)
        bank.configure(front_page="reduced-rank")
        yield bank.api()


def test_each_kind_has_a_headline_and_a_chart_on_every_page(visit, api):
    reader = visit(api)
    expect(reader.menu("Index")).to_have_value("reduced-rank")  # The operator's choice.
    for kind in KINDS:
        reader.choose("Index", kind)
        for tab in ("Why it moved", "Outlook", "Revisions", "Bulletin", "Overview"):
            reader.follow(tab)
            assert reader.main.get_by_role("figure").count() > 0, (kind, tab)
            assert reader.main.get_by_role("alert").count() == 0, (kind, tab)
            assert not re.search(r"NaN|undefined|null|\[object", reader.main.inner_html())
        latest = api.get(f"/v1/indexes/{kind}/latest").json()
        lead = latest[{"leading": "leading", "gdp-forecast": "forecast_1"}.get(kind, "growth")]
        expect(reader.headline).to_contain_text(percent(abs(lead)))


def test_a_quarterly_forecast_follows_the_published_quarters_with_its_band(visit, api):
    reader = visit(api, "?index=gdp-forecast&page=outlook")
    ahead = api.get("/v1/indexes/gdp-forecast/outlook").json()["outlook"]
    title = "Quarterly growth to the second quarter of 2017"
    rows = {row.pop("period"): row for row in reader.chart_rows(title)}
    assert next(iter(rows)) == "2016-Q1"
    for quarter in ahead:
        for name in ("forecast", "lower", "upper"):
            assert float(rows[quarter["period"]][name]) == quarter[name]
    outcome = api.get("/v1/indexes/gdp-forecast/outcomes").json()["outcomes"][0]["outcome"]
    assert float(rows["2016-Q1"]["actual"]) == outcome
    expect(reader.chart(title).locator(".band")).to_be_visible()


def test_weights_stored_as_a_list_are_shown_by_their_series(visit, api):
    reader = visit(api, "?index=reduced-rank&page=revisions")
    weights = api.get("/v1/indexes/reduced-rank/latest").json()["details"]["weights"]
    newest = reader.chart_rows("Weights")[-1]
    assert {name: float(newest[f"weights.{name}"]) for name in weights} == weights


def test_an_anchored_index_tells_its_depth_its_quarter_and_its_caution(visit, bank, capsys):
    bank.ingest(release("2009-02"))
    bank.define(anchor="GDPC1")
    bank.run("publish", "ca")
    latest = (api := bank.api()).get("/v1/indexes/ca/latest").json()
    (quarter,), (caution,) = latest["details"]["quarters"], latest["details"]["notes"]
    assert "under ten years" in caution and caution in capsys.readouterr().err
    assert quarter["lower"] < quarter["growth"] == latest["quarter_growth"] < 0
    reader = visit(api)
    expect(reader.main).to_contain_text(f"{percent(latest['recession_depth'])} below its peak")
    expect(reader.main).to_contain_text("for GDPC1 in the first quarter of 2009, with a 90% band")
    expect(reader.main).to_contain_text(caution)
    newest = reader.chart_rows("Implied quarterly growth")[-1]
    assert float(newest["quarter_growth_upper"]) == quarter["upper"]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_a_preview(bank, visit, kind):
    bank.ingest(release("2016-01"))
    bank.define(model=kind, **KINDS[kind])
    api = bank.api("analyst")
    job = api.post("/v1/indexes/ca/preview").json()["id"]
    assert bank.work()[0].error is None
    analyst = visit(api, f"?page=preview&job={job}")
    analyst.sign_in(bank.key("analyst"))
    expect(analyst.button("Publish")).to_be_visible()
    expect(analyst.page.get_by_role("figure").first).to_be_visible()
    assert not re.search("NaN|undefined|null", analyst.main.inner_text())


def test_the_track_record_page_has_the_reviews_figures_and_survives_a_mistyped_span(visit, api):
    reader = visit(api, "?index=gdp-forecast&page=review", refusals=["422"])
    found = api.get("/v1/indexes/gdp-forecast/review").json()["gdp"][0]
    expect(reader.row("GDP", found["label"]).nth(2)).to_have_text(f"{found['rmse']:.2f}")
    reader.page.get_by_label("Leave out").fill("soon")
    reader.page.keyboard.press("Enter")
    expect(reader.main.get_by_role("alert")).to_contain_text("'soon' is not a span")
    reader.open("?index=leading&page=review")
    reader.choose("Compare with", "reduced-rank")
    expect(reader.main.get_by_role("table", name="Comparison")).to_be_visible()


def test_each_kind_has_a_methodological_note(visit, api):
    reader = visit(api, "?page=methodology")
    uses = {"leading": "Leading series", "reduced-rank": "Leading series", "gdp-forecast": "target"}
    for kind, use in uses.items():
        reader.choose("Index", kind)
        series = "GDPC1" if kind == "gdp-forecast" else "PERMIT"
        expect(reader.row("Sources", series).first).to_contain_text(use)
        expect(reader.row("Sources", "INDPRO").first).to_have_text("Component")
        expect(reader.main).to_contain_text("No later release, estimation or definition changes")
