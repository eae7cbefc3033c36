"""The pages that need no key, on one installation that has published through the pandemic."""

import re
import struct

import pytest
from playwright.sync_api import expect

from tests.support import economy
from tests.web.visitor import PHONE, percent

TITLE = '<img src="x" onerror="alert(1)"> & <b>Co</b>'
DESCRIPTION = "<script>alert(2)</script> Only an example."
SERIES = "=1+1<i>pay</i>"
"""Both markup and a formula."""
SERIES_TITLE = "<i>Output</i>"
TABS = ("Why it moved", "Outlook", "Revisions", "Bulletin", "Overview")


def release(through):
    """Income comes a month late, so the newest month is provisional."""
    values = economy.values(through)
    del values["W875RX1", through]
    renamed = {(name.replace("PAYEMS", SERIES), month): v for (name, month), v in values.items()}
    return economy.native(renamed, economy.released(through))


@pytest.fixture(scope="module")
def api(cluster, tmp_path_factory):
    with cluster.bank(tmp_path_factory.mktemp("home")) as bank:
        bank.run("ingest", *(bank.file(release(m)) for m in ("2020-04", "2021-02", "2021-03")))
        components = [{"series": name} for name in ("INDPRO", SERIES, "W875RX1")]
        bank.define(
            titles={"INDPRO": SERIES_TITLE},
            title=TITLE,
            description=DESCRIPTION,
            component=components,
            schedule="30 8 1 1 *",
        )
        bank.run("replay", "ca")
        yield bank.api()


def published(api, **query):
    answer = api.get("/v1/indexes/ca/observations", params=query).json()
    return {row["period"]: row for row in answer["observations"]}


def test_the_first_screen_says_how_the_economy_stands_and_how_firm_that_is(visit, api):
    reader, newest = visit(api), published(api)["2021-03"]
    expect(reader.headline).to_contain_text(
        f"Economic activity rose {percent(newest['growth'])} in March 2021, "
        "and the probability of recession was low"
    )
    for words in (
        "March 2021 is provisional. Still to come: W875RX1.",
        "30 April 2021",
        "3, replayed",
        "08:30 UTC",
        "This vintage was replayed",
    ):
        expect(reader.main).to_contain_text(words)
    for title in ("Recession probability", "Monthly growth", "Index level"):
        expect(reader.chart(title).get_by_role("application")).to_be_in_viewport(ratio=1)
        expect(reader.chart(title).locator("svg .provisional")).to_have_count(1)
    expect(reader.row("The last months", "Mar 2021 provisional").last).to_have_text(
        f"{newest['level']:.1f}"
    )

    reader.follow("All")
    recessions = api.get("/v1/indexes/ca/chronology").json()["recessions"]
    assert recessions
    expect(reader.chart("Index level").locator(".recession")).to_have_count(len(recessions))


def test_april_2020_is_named_as_off_the_scale_and_can_still_be_read_and_saved(visit, api):
    reader, rows = visit(api), published(api)
    chart, crash = reader.chart("Monthly growth"), percent(rows["2020-04"]["growth"])
    expect(chart).to_contain_text(f"Off the scale: Apr 2020 ({crash})")
    expect(chart.locator("svg").get_by_text("−10%")).to_have_count(0)

    chart.get_by_role("application").focus()
    for key in ("PageUp", "ArrowRight"):
        reader.page.keyboard.press(key)
    expect(chart.locator("[aria-live]")).to_have_text(f"Apr 2020Monthly growth {crash}")

    saved = reader.chart_rows("Monthly growth")
    assert len(saved) == 120
    for row in saved:
        assert float(row["growth"]) == rows[row["period"]]["growth"]
        assert row["status"] == rows[row["period"]]["status"]
    image = reader.download("Download Monthly growth as PNG")
    assert image.startswith(b"\x89PNG")
    assert struct.unpack(">I", image[16:20]) == (2040,)

    chart.get_by_role("link", name="Full scale").click()
    expect(chart.locator("svg").get_by_text("−10%")).to_have_count(1)
    expect(chart).not_to_contain_text("Off the scale")

    # While it is the newest month, it is drawn to scale.
    reader.open("?vintage=1&years=5")
    expect(chart.locator("svg").get_by_text("−10%")).to_have_count(1)
    expect(chart.locator(".off-scale")).to_have_count(0)


def test_an_earlier_vintage_is_shown_as_it_stood_and_the_link_keeps_it(visit, api):
    reader = visit(api)
    reader.menu("Vintage").focus()
    reader.choose("Vintage", "1")
    fall = percent(-published(api, vintage=1)["2020-04"]["growth"])
    expect(reader.headline).to_contain_text(f"fell {fall} in April 2020")
    expect(reader.main).to_contain_text("This is vintage 1, as of 31 May 2020")
    expect(reader.menu("Vintage")).to_be_focused()

    reader.follow("Revisions")
    reader.choose("Vintage", "2")
    reader.choose("Measure", "growth")
    reader.follow("2 years")
    reader.page.reload()
    saved = reader.chart_rows("Monthly growth: published and revised")
    assert [row["period"] for row in saved] == economy.months("2019-03", "2021-02")
    for view in ("published", "revised"):
        rows = published(api, vintage=2, view=view)
        assert all(float(row[view]) == rows[row["period"]]["growth"] for row in saved)
    assert len(reader.chart_rows("Loadings")) == 2
    assert reader.download("Excel").startswith(b"PK")

    reader.page.go_back()
    expect(reader.page.get_by_role("link", name="10 years")).to_have_attribute(
        "aria-current", "true"
    )


def test_the_parts_add_up_and_a_series_name_never_becomes_a_formula(visit, api):
    reader = visit(api, "?page=why&column=growth&from=1")
    split = api.get("/v1/indexes/ca/changes?from=1").json()["columns"]["growth"]
    after, expected = split["after"], split["before"] + split["expected"]
    title = f"Monthly growth, Mar 2021: {percent(after)}, where {percent(expected)} was expected"
    for chart, total, name in (
        (title, after - expected, f"New data: {SERIES}"),
        (
            "Contributions to growth in March 2021",
            published(api)["2021-03"]["growth"],
            f"'{SERIES}",
        ),
    ):
        parts = {row["part"]: float(row["percentage_points"]) for row in reader.chart_rows(chart)}
        assert parts.popitem()[1] == pytest.approx(total)
        assert sum(parts.values()) == pytest.approx(total)
        assert name in parts


def test_every_page_fits_a_phone_and_shows_markup_as_text(visit, api):
    reader = visit(api, viewport=PHONE)
    expect(reader.menu("Index")).to_have_text(TITLE)
    expect(reader.main).to_contain_text(DESCRIPTION)
    for tab in TABS:
        reader.follow(tab)
        expect(reader.page).to_have_title(f"{tab} · {TITLE} · Conjuncture")
        if tab != "Outlook":
            expect(reader.main).to_contain_text(SERIES)
            expect(reader.main).to_contain_text(SERIES_TITLE)
        assert reader.page.locator("body :is(img, i, script)").count() == 0
        assert reader.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        heights = reader.page.locator(":is(nav, .spans, .tools) > *, select").evaluate_all(
            "(targets) => targets.map((target) => target.offsetHeight)"
        )
        assert min(heights) >= 44
        assert "…" not in "".join(reader.main.locator("svg text").all_text_contents())


def test_the_bulletin_names_its_vintage_and_prints_on_one_page(visit, api):
    reader = visit(api, "?page=bulletin")
    expect(reader.page).to_have_url(re.compile("vintage=3"))
    expect(reader.main).to_contain_text(api.get("/v1/indexes/ca/vintages/3").json()["hash"])
    expect(reader.row("Data used", "Feb 2021")).to_have_text("W875RX1")
    expect(reader.chart("Contributions to growth in March 2021")).to_be_visible()
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", reader.page.pdf(format=paper))) == 1


def test_a_wrong_link_and_a_lost_connection_each_offer_a_way_on(visit, api):
    reader = visit(api, "?index=<b>no</b>", refusals=["ERR_INTERNET_DISCONNECTED"])
    expect(reader.headline).to_have_text("There is no index “<b>no</b>”.")
    reader.open("?vintage=99")
    expect(reader.headline).to_have_text("This index has no vintage 99.")
    reader.page.context.set_offline(True)
    reader.follow("Show the latest reading")
    expect(reader.main).to_contain_text("The service cannot be reached")
    reader.page.context.set_offline(False)
    reader.button("Try again").click()
    expect(reader.headline).to_contain_text("March 2021")


@pytest.mark.parametrize("script", ["js/figures/gdp.js", "vendor/d3/d3.min.js"])
def test_a_script_that_fails_to_load_is_told_and_offers_a_way_on(visit, api, script):
    reader = visit(api, refusals=["ERR_FAILED"])
    expect(reader.page.get_by_text("scripts have not loaded")).to_have_count(0)
    reader.page.route(f"**/{script}", lambda route: route.abort(), times=1)
    reader.page.reload()
    expect(reader.main.get_by_text("Loading…")).to_be_hidden()
    reader.follow("load the page again")
    expect(reader.headline).to_contain_text("March 2021")


def test_a_copied_link_names_its_index(visit, api):
    expect(visit(api, "?page=why").page).to_have_url(re.compile(r"\?index=ca&page=why$"))


def test_the_dashboard_and_the_reference_work_under_a_path_prefix(visit, api):
    reader = visit(api, prefix="/research/cycle")
    expect(reader.headline).to_contain_text("March 2021")
    reader.follow("API reference")
    reader.page.get_by_text("List Indexes").click()
    reader.button("Try it out").click()
    reader.button("Execute").click()
    expect(reader.page.locator(".live-responses-table")).to_contain_text("Only an example.")


def test_pages_may_load_only_their_own_files_and_no_other_file_is_served(api):
    for address in ("/", "/docs"):
        policy = api.get(address).headers["Content-Security-Policy"]
        assert "default-src 'none'; script-src 'self';" in policy
        assert "unsafe" not in policy
    assert api.get("/static/js/main.js").headers["Content-Type"].startswith("text/javascript")
    for name in ("%2e%2e/pages.py", "js", "js/absent.js"):
        assert api.get(f"/static/{name}").status_code == 404
