"""A saved source whose file changes its shape is held, and a series keeps its stored name."""

import pytest

from conjuncture.jobs.findings.holds import HeldError
from tests.support import economy
from tests.support.dates import QUICK

NAMES = sorted({name for name, _ in economy.values("1990-01")})


def wide(through, names=NAMES, unit="Index 2015=100"):
    values = economy.values(through)
    lines = [
        ["Month", *names],
        ["Unit", *[f"{unit}, to {through}"] * len(names)],
        ["Updated", *[f"{through}-28"] * len(names)],
    ]
    lines += (
        [month, *(str(values.get((name, month), "")) for name in NAMES[: len(names)])]
        for month in sorted({month for _, month in values})
    )
    return "".join(",".join(f'"{cell}"' for cell in line) + "\n" for line in lines).encode()


def send(bank, content, *options):
    outcome = bank.ingest(content, "--source", "office", *options)
    return outcome["releases"][0], outcome["holds"]


def test_a_file_with_other_names_or_another_header_holds_the_index_until_a_ruling(bank):
    bank.configure(source={"office": {"files": "office*"}})
    send(bank, wide("2008-01"))
    bank.define(**QUICK)
    assert send(bank, wide("2008-02"))[0]["status"] == "stored"

    renamed = [*NAMES[:-1], "Other"]
    receipt, holds = send(bank, wide("2008-03", renamed))
    assert receipt["status"] == "suspect"
    assert [hold["reason"] for hold in holds] == [
        f"the source office has changed its shape since release 2: {NAMES[-1]} is missing, and "
        "Other came"
    ]
    with pytest.raises(HeldError):
        bank.run("publish", "ca")
    assert bank.json("releases", "list")[0]["suspicions"] == receipt["suspicions"]
    bank.run("releases", "withdraw", 3)
    assert bank.json("releases", "holds") == []

    receipt, holds = send(bank, wide("2008-03", unit="Index 2020=100"))
    assert "2020=100" in holds[0]["reason"]
    assert send(bank, wide("2008-04", unit="Index 2020=100"))[0]["status"] == "suspect"
    bank.run("releases", "accept", 4)
    assert bank.json("releases", "holds") == [], "one ruling settles the repeat too"
    assert send(bank, wide("2008-05", unit="Index 2020=100"))[0]["status"] == "stored"


def test_only_a_change_that_can_harm_an_index_is_suspect(bank):
    bank.configure(source={"office": {"files": "office*"}})
    months = b"Date,A,B\n2020-01-01,1,2\n2020-02-01,2,3\n2020-03-01,3,4\n"
    send(bank, months)
    added = b"Date,A,B,C\n2020-03-01,3,4,5\n2020-04-01,4,5,6\n"
    assert send(bank, added)[0]["status"] == "stored"
    assert send(bank, added + b"2020-05-01,5,6,7\n", "--set", "select=A")[0]["status"] == "stored"
    quarters = b"Date,A,B,C\n2020-Q1,1,2,3\n2020-Q2,2,3,4\n"
    assert "A is quarterly, and was monthly" in send(bank, quarters)[0]["suspicions"][0]
    assert bank.ingest(b"Date,A\n2020-06,9\n")["releases"][0]["status"] == "stored"


def test_two_files_of_a_source_that_share_a_series_need_one_ruling_and_no_more(bank):
    bank.configure(source={"office": {"files": "office*"}})
    statuses = []
    for last in (3, 4):
        for other in "BC":
            rows = "".join(f"2020-0{month},{month},{month + 1}\n" for month in range(1, last + 1))
            statuses.append(send(bank, f"Date,A,{other}\n{rows}".encode())[0]["status"])
        if last == 3:
            bank.run("releases", "accept", 2)
    assert statuses == ["stored", "suspect", "stored", "stored"]


def test_a_series_that_has_no_news_is_not_missing(bank):
    bank.configure(source={"office": {"files": "office*"}})
    files = {
        b"Date,A,B\n2020-01,1,2\n2020-02,2,3\n": "stored",
        b"Date,A,B\n2020-03,3,..\n": "stored",
        b"Date,A,B\n2020-03,3,4\n2020-04,4,5\n": "stored",
        b"indicator,date,value\nA,2020-04,4\nA,2020-05,5\n": "stored",
        b"Date,A,B\n2020-05,5,6\n": "stored",
        b"Date,A\n2020-06,6\n": "suspect",
    }
    assert [send(bank, content)[0]["status"] for content in files] == list(files.values())


def test_a_stated_source_passes_as_its_dates_move_and_is_held_on_a_new_base_in_its_title(bank):
    place = {"range": "B5:", "periods_in": "A", "names_in": 4}
    bank.configure(source={"office": {"files": "office*", "read": place}})

    def status(months, span, stamp, base=2015):
        text = f"Output ({base}=100)\n,{span} 2020\n,Updated {stamp}\nMonth,A\n"
        text += "".join(f"2020-0{month},10{month}.5\n" for month in range(1, months + 1))
        return send(bank, f"{text}Average,102\n\n1) Provisional\n".encode())[0]["status"]

    assert status(2, "February", "Friday 13 March 09:00 CET") == "stored"
    assert status(3, "January-March", "Tuesday 14 April 09:00 CEST") == "stored"
    assert status(4, "January-April", "Wednesday 13 May 09:00 CEST") == "stored"
    assert status(5, "January-May", "Friday 12 June 09:00 CEST", base=2020) == "suspect"


def test_a_bis_series_that_is_stored_under_its_title_goes_on_under_it(bank):
    former = "M | TH | Baht, broad"
    bank.ingest(f'series,period,value\n"{former}",2024-01,101.5\n'.encode())
    header = "FREQ,REF_AREA,TITLE_TS,TIME_PERIOD,OBS_VALUE\n"
    rows = (
        f'M,{area},"{title}",2024-0{month},10{month}.5\n'
        for area, title in (("TH", "Baht, broad"), ("NO", "Krone, broad"))
        for month in (1, 2)
    )
    (receipt,) = bank.ingest((header + "".join(rows)).encode())["releases"]
    assert [(one["series"], one["new"]) for one in receipt["series"]] == [(former, 1), ("M.NO", 2)]
    assert "its name in earlier releases" in receipt["note"]


def test_read_and_the_dry_run_say_how_a_file_is_read(bank):
    file = bank.file(b"Title\nDate,A\n2020-01,1\n2020-02,2\n")
    options = "--set range=B3: --set periods_in=A --set names_in=2"
    assert options in bank.run("read", file, "--explain")
    assert options in bank.run("ingest", file, "--dry-run")
    (sheet,) = bank.json("ingest", file, "--dry-run")["sheets"]
    assert sheet["tables"][0]["series"][0]["made_from"] == ["B2"]
