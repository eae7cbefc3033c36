"""Every vintage of the demo tells the same numbers and signs, wherever a reader looks."""

import csv
import io
import json
import os
import re

import openpyxl
import orjson
import pytest

from conjuncture.jobs import presets
from conjuncture.jobs.processes import demo
from tests.web.visitor import percent

MONTHS = "January February March April May June July August September October November December"

STRIDE = 1 if os.environ.get("CONJUNCTURE_ALL_PAGES") else 10
"""Each vintage's bulletin is read. The slower pages are read in one of so many."""

# One call to the browser for a whole page, because there are hundreds.
READ_PAGE = """async (address) => {
  const pause = (ms) => new Promise((go) => setTimeout(go, ms));
  history.pushState(null, "", address);
  dispatchEvent(new Event("refresh"));
  while (document.querySelector("[aria-busy=true]")) await pause(25);
  const main = document.querySelector("main");
  const all = (selector, within = main) => [...within.querySelectorAll(selector)];
  const byLabel = (selector, read) =>
    Object.fromEntries(all(selector).map((one) => [one.ariaLabel, read(one)]));
  const cells = (row) => all("th, td", row).map((cell) => cell.textContent.trim());
  const saved = {};
  HTMLAnchorElement.prototype.click = () => {};
  for (const figure of all("figure")) {
    const blob = await new Promise((keep) => {
      URL.createObjectURL = keep;
      figure.querySelector(".tools button").click();
    });
    saved[figure.ariaLabel] = await blob.text();
  }
  const page = {
    headline: all("h1")[0].textContent,
    text: main.textContent,
    tables: byLabel("table", (table) => all("tbody tr", table).map(cells)),
    leads: byLabel("figure", (figure) => figure.querySelector(".lead strong")?.textContent),
    drawn: byLabel("figure", (figure) => figure.querySelector("svg").ariaLabel),
    saved,
  };
  main.replaceChildren();
  return JSON.stringify(page);
}"""


@pytest.fixture(scope="module")
def api(cluster, tmp_path_factory):
    with cluster.bank(tmp_path_factory.mktemp("home")) as bank:
        bank.configure(limits={"requests_per_minute": 10**6})
        demo.load(bank.service())
        yield bank.api()


def month(period):
    return f"{MONTHS.split()[int(period[5:]) - 1]} {period[:4]}"


def signed(value):
    return "0.00" if abs(value) < 0.005 else f"{value:+.2f}".replace("-", "−")


def probability(value):
    return "<1%" if value < 0.01 else ">99%" if value > 0.99 else f"{value:.0%}"


def records(text):
    return list(csv.DictReader(io.StringIO(text)))


class Story:
    """One vintage, as the API and the pages tell it."""

    def __init__(self, api, reader, index, number):
        self._api, self._path, self.number = api, f"/v1/indexes/{index}", number

        def read(page):
            address = f"?index={index}&vintage={number}&years=2&page={page}"
            return json.loads(reader.page.evaluate(READ_PAGE, address))

        self.bulletin, self.why = read("bulletin"), None
        self.summaries = [self.bulletin]
        if (number - 7) % STRIDE == 0:  # The seventh has April 2020.
            self.why = read("why")
            self.summaries.append(read(""))
        self.details = self.get(f"vintages/{number}").json()["details"]
        # The pages' own request, so that the service answers from its cache.
        rates = {} if index == "us-gdp" else {"frequency": "monthly"}
        answer = self.get("observations", vintage=number, detail="true", **rates)
        rows = orjson.loads(answer.content)["observations"]
        self.rows, self.last = {row["period"]: row for row in rows}, rows[-1]

    def get(self, route, **query):
        return self._api.get(f"{self._path}/{route}", params=query).raise_for_status()


def check_headline(story):
    headline, last = story.bulletin["headline"], story.last
    assert {page["headline"] for page in story.summaries} == {headline}
    if "growth" not in last:
        forecast = story.details["forecasts"][0]["forecast"]
        verb = "fall" if forecast < 0 else "grow"
        assert f"Real GDP is forecast to {verb} {percent(abs(forecast))}" in headline
        assert story.bulletin["tables"]["Forecasts"][0][1] == percent(last["forecast_1"])
    elif headline.startswith("Economic activity"):
        size, verb = percent(abs(last["growth"])), "rose" if last["growth"] > 0 else "fell"
        move = "was unchanged" if size == "0.00%" else f"{verb} {size}"
        assert f"{move} in {month(last['period'])}" in headline
    else:
        assert percent(last["leading"]) in headline
    if "recession_probability" in last:
        shown = probability(last["recession_probability"])
        assert headline.endswith(f"at {shown.replace('<', 'under ').replace('>', 'over ')}.")
        assert story.bulletin["leads"]["Recession probability"] == shown


def check_growth(story):
    last = story.last
    (exported,) = records(
        story.get("observations", vintage=story.number, start=last["period"], format="csv").text
    )
    assert float(exported["growth"]) == last["growth"]
    rates = [percent(last[name]) for name in ("growth", "growth_3m_on_3m", "growth_on_year")]
    for page in story.summaries:
        assert page["leads"]["Monthly growth"] == rates[0]
        assert f"last {rates[0]} in" in page["drawn"]["Monthly growth"]
        assert "|".join(rates) in "|".join(page["tables"]["The last months"][0])
        if "anchor" not in story.details:
            assert f"and {percent(last['carry_over'])} in" in page["text"]
        for row in records(page["saved"]["Monthly growth"]):
            assert float(row["growth"]) == story.rows[row["period"]]["growth"]


def check_contributions(story):
    title = f"Contributions to growth in {month(story.last['period'])}"
    saved = story.bulletin["saved"][title]
    bars = {r["part"]: float(r["percentage_points"]) for r in records(saved)}
    assert bars.pop("Monthly growth") == story.last["growth"] == pytest.approx(sum(bars.values()))
    if not story.why:
        return
    assert story.why["saved"][title] == saved
    unnamed = r"Long-run growth|Series with no value|\d+ others"
    named = {name.lower(): size for name, size in bars.items() if not re.fullmatch(unnamed, name)}
    headline = story.why["headline"].lower()
    for sign, verb in ((1, "added most"), (-1, "took most")):
        leader = max(named, key=lambda name: sign * named[name])
        assert (f"{leader} {verb}" in headline) == (sign * named[leader] >= 0.005)
        assert (verb in headline) == (sign * named[leader] >= 0.005)


def check_steps(story, earlier):
    """The move that "Why it moved" explains is the one between the overview's two months."""
    name = "recession_probability" if "recession_probability" in story.last else None
    name = name or ("leading" if "Leading index" in story.bulletin["leads"] else "growth")
    scale = 100 if name == "recession_probability" else 1
    rows = earlier.last, story.rows[earlier.last["period"]], story.last
    then, revised, now = (scale * row[name] for row in rows)
    steps = [percent(then), signed(revised - then), percent(revised), signed(now - revised)]
    assert [row[1] for row in story.why["tables"]["From month to month"]] == [*steps, percent(now)]
    if percent(now) != percent(revised):
        assert f"{'rose' if now > revised else 'fell'} from {percent(revised)}" in story.why["text"]
    (title,) = (title for title in story.why["saved"] if title.endswith("was expected"))
    *parts, total = (float(r["percentage_points"]) for r in records(story.why["saved"][title]))
    assert sum(parts) == pytest.approx(total, abs=1e-9)
    assert f": {percent(now)}, where {percent(now - total)} was" in title


def check_depth(story):
    """Gives whether the index is in a recession that it has called."""
    recession = story.get("chronology", vintage=story.number).json()["recessions"][-1]
    said = re.findall(r"Activity is (\S+) below its peak of (\w+ \d+)", story.bulletin["text"])
    if recession["trough"] is not None:
        assert said == []
        return False
    fall = 100 * (1 - story.last["level"] / story.rows[recession["peak"]]["level"])
    assert said == [(percent(fall), month(recession["peak"]))]
    if story.last["recession_probability"] > 0.5:
        assert story.last["recession_depth"] == pytest.approx(fall)
    return True


def check_gdp(story):
    table = story.get("gdp", vintage=story.number).json()
    rows = {row["period"]: row for row in (*table["quarters"], *table["years"])}
    assert rows[table["running_quarter"]]["lower"] < rows[table["running_quarter"]]["upper"]
    for page in story.summaries:
        shown = page["tables"]["Real GDP: quarters and years"]
        assert [line[1] for line in shown] == [percent(row["growth"]) for row in rows.values()]
        assert f"it grows {percent(table['carry_over']['growth'])} in" in page["text"]
    newest = f"{story.last['period'][:4]}-Q{(int(story.last['period'][5:]) + 2) // 3}"
    assert rows[newest]["growth"] == story.last["quarter_growth"]
    if rows[newest]["status"] == "reported":
        assert story.last["growth_3m_on_3m"] == pytest.approx(rows[newest]["growth"])
    else:
        assert f"implies growth of {percent(rows[newest]['growth'])}" in story.bulletin["text"]
    if story.why and story.number > 1:
        row = next(row for row in rows.values() if row["status"] != "reported")
        move = f"revised from {percent(row['earlier']['growth'])} to {percent(row['growth'])}"
        assert any(title.endswith(move) for title in story.why["saved"])


@pytest.mark.parametrize("index", presets.names())
def test_every_vintage_tells_one_story(visit, api, index):
    reader, earlier, recessions = visit(api, "?index=none"), None, 0
    # The pages are still laid out, but painting them would only cost time.
    reader.page.evaluate("document.documentElement.style.visibility = 'hidden'")
    for vintage in api.get(f"/v1/indexes/{index}/vintages").json()["vintages"]:
        story = Story(api, reader, index, vintage["number"])
        for page in filter(None, (*story.summaries, story.why)):
            assert not re.search(r"NaN|undefined|null|could not|GDPC1|catch_up", page["text"])
        check_headline(story)
        if "growth" in story.last:
            check_growth(story)
            if earlier and story.why:
                check_steps(story, earlier)
        if any(name.startswith("contribution.") for name in story.last):
            check_contributions(story)
        if "recession_probability" in story.last:
            recessions += check_depth(story)
        if "anchor" in story.details:
            check_gdp(story)
        if story.details.get("drivers"):
            within = probability(story.details["recession_within"]["12"])
            assert f"{within} within 12" in story.bulletin["text"]
        earlier = story
    assert story.number >= 12
    assert (recessions > 0) == ("recession_probability" in story.last)


def test_a_newcomer_sees_the_recession_of_2020_being_called(api):
    *_, peak, trough = api.get("/v1/indexes/us/chronology").json()["calls"]
    assert (peak["period"], peak["called_at"][:7], peak["in_real_time"]) == (
        "2020-02",
        "2020-04",
        True,
    )
    assert (trough["period"], trough["in_real_time"]) == ("2020-04", True)


def test_the_track_record_says_that_it_shades_by_hindsight(visit, api):
    chart = visit(api, "?index=us&page=review").chart("Recession probability, first and frozen")
    assert "by the revised view" in chart.inner_text()


def test_the_outlook_has_its_caution_on_every_page_that_can_show_it(visit, api):
    reader = visit(api, "?index=us-broad&vintage=2&years=2")
    assert reader.main.inner_text().count("beaten a constant") == 1
    for page in ("Why it moved", "Revisions"):
        reader.follow(page)
        assert "beaten a constant" not in reader.main.inner_text()
        reader.choose("Measure", "recession_within_12")
        assert "beaten a constant" in reader.main.inner_text()


def test_the_last_meetings_vintage_is_kept_from_the_overview_to_the_bulletin(visit, api):
    year = api.get("/v1/indexes/us-monthly-gdp/gdp?from=30").json()["years"][-2]
    now, then = percent(year["growth"]), percent(year["earlier"]["growth"])
    reader = visit(api, "?index=us-monthly-gdp&years=2")
    reader.choose("Since", "30")
    for page in ("Overview", "Bulletin"):
        reader.follow(page)
        row = reader.row("Real GDP: quarters and years", f"{year['period']} {year['status']}")
        assert row.all_inner_texts()[:3:2] == [now, then]
    reader.follow("Why it moved")
    reader.choose("Period", year["period"])
    assert (
        f"Annual growth, {year['period']}: revised from {then} to {now}" in reader.main.inner_text()
    )
    reader.follow("Revisions")
    sheet = openpyxl.load_workbook(io.BytesIO(reader.download("Annual rates")))["Data"]
    assert list(sheet.values)[-1][2:4] == (year["period"], "partial")
    reader.choose("Index", "us")
    assert "from=" not in reader.page.url


def test_a_band_that_the_scale_cuts_says_how_far_it_runs(visit, api):
    reader = visit(api, "?index=us-leading")
    rows = reader.chart_rows("Leading index")
    low = min(float(row["leading_lower"]) for row in rows)
    high = max(float(row["leading_upper"]) for row in rows)
    note = f"in full it runs from {percent(low)} to {percent(high)}."
    assert note in reader.chart("Leading index").inner_text()
    reader.chart("Leading index").get_by_role("link", name="Full scale").click()
    assert note not in reader.settled().chart("Leading index").inner_text()


def test_the_fullest_bulletins_print_on_one_page_and_no_parameter_has_a_raw_name(visit, api):
    for index in ("us-broad", "us-monthly-gdp"):
        reader = visit(api, f"?index={index}&page=bulletin")
        assert len(re.findall(rb"/Type /Page\b", reader.page.pdf(format="Letter"))) == 1
    reader.follow("Revisions")
    assert not re.search(r"#|_|INDPRO|GDPC1", reader.menu("Parameters").inner_text())
