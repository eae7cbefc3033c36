"""The spellings of periods and numbers, and daily data."""

from datetime import date, timedelta

import pytest

from tests.sources.support import refusal, seen


def column(periods, values=(1, 2, 3), delimiter=";"):
    rows = zip(periods, values, strict=True)
    return f"when{delimiter}x\n" + "".join(f'"{p}"{delimiter}"{v}"\n' for p, v in rows)


def numbers(cells, delimiter=";"):
    values = cells.split("|")
    return column([f"2024-{month + 1:02d}" for month in range(len(values))], values, delimiter)


@pytest.mark.parametrize(
    "periods",
    [
        "2023M11|2023M12|2024M1",
        "2023-M11|2023-M12|2024-M01",
        "2023:11|2023:12|2024:01",
        "202311|202312|202401",
        "20231130|20231231|20240131",
        "11/2023|12/2023|1/2024",
        "11.2023|12.2023|01.2024",
        "2023.11|2023.12|2024.01",
        "Nov-23|Dec-23|Jan-24",
        "23-Nov|23-Dec|24-Jan",
        "nov. 2023|déc. 2023|janv. 2024",
        "noviembre de 2023|diciembre de 2023|enero de 2024",
        "nov/23|dez/23|jan/24",
        "November 2023|Dezember 2023|Jänner 2024",
        "ноябрь 2023|декабрь 2023|январь 2024",
        "Nov 30, 2023|Dec 31, 2023|Jan 31, 2024",
        "01nov2023|01dec2023|01jan2024",
        "11/1/2023|12/1/2023|1/1/2024",
        "1/11/23|1/12/23|1/1/24",
        "30.11.2023|31.12.2023|31.01.2024",
        "2023-11-01T00:00:00.000Z|2023-12-01T00:00:00.000Z|2024-01-01T00:00:00.000Z",
        "11/1/2023 12:00:00 AM|12/1/2023 12:00:00 AM|1/1/2024 12:00:00 AM",
        "45231|45261|45292",
        "2023-11 (r)|2023-12*|2024-01p",
        "Nov 2023 [r]|Dec 2023 1/|Jan 2024ᵖ",
    ],
)
def test_months_are_read_in_their_usual_spellings(periods):
    assert seen(column(periods.split("|"))) == {"x": "2023-11: 1 2 3"}


@pytest.mark.parametrize(
    "periods",
    [
        "2023Q3|2023Q4|2024Q1",
        "Q3 2023|Q4 2023|Q1 2024",
        "3Q23|4Q23|1Q24",
        "2023-T3|2023-T4|2024-T1",
        "2023 III|2023 IV|2024 I",
        "2023TIII|2023TIV|2024TI",
        "3º trimestre 2023|4º trimestre 2023|1º trimestre 2024",
        "3. Quartal 2023|4. Quartal 2023|1. Quartal 2024",
        "Jul-Sep 2023|Oct-Dec 2023|Jan-Mar 2024",
        "2023:3|2023:4|2024:1",
        "2023.5|2023.75|2024",
        "2023.3/4|2023.4/4|2024.1/4",
        "2023-07-01|2023-10-01|2024-01-01",
        "Sep-2023|Dec-2023|Mar-2024",
    ],
)
def test_quarters_are_read_in_their_usual_spellings(periods):
    assert seen(column(periods.split("|"))) == {"x (quarterly)": "2023-Q3: 1 2 3"}


def test_dates_that_could_be_either_way_round_need_an_option():
    content = column(["01/01/2024", "01/02/2024", "01/03/2024"])
    assert "line 3, column 1 ('01/02/2024')" in refusal(content)
    assert "date_order=day-first" in refusal(content)
    assert seen(content, "date_order=day-first") == {"x": "2024-01: 1 2 3"}
    assert "daily" in refusal(content, "date_order=month-first")


@pytest.mark.parametrize(
    ("periods", "cause"),
    [
        ("01-Jan|02-Jan|03-Jan", "four digits"),
        ("2023-11-30T23:00:00Z|2023-12-31T23:00:00Z|2024-01-31T23:00:00Z", "local time"),
        ("31/01/2024|02/29/2024|31/03/2024", "'02/29/2024'"),
    ],
)
def test_dates_that_would_land_in_the_wrong_month_are_refused(periods, cause):
    assert cause in refusal(column(periods.split("|")))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("1.234,5|1.235|-0,5", "1234.5 1235 -0.5"),
        ("1,234.5|1,235|.5", "1234.5 1235 0.5"),
        ("1 234,5|1\u202f235|1\xa0236", "1234.5 1235 1236"),
        ("1'234.5|12,34,567.5", "1234.5 1234567.5"),
        ("1.234.567|2.345", "1234567 2345"),
        ("0,123|1,234", "0.123 1.234"),
        ("−1,5|+2|3-|▲4", "-1.5 2 -3 -4"),
        ("1.5e3|2E-2", "1500 0.02"),
        ("1.5 p|2.5(r)|3.5*|4.5%|$5.5|r 6.5|7.5²", "1.5 2.5 3.5 4.5 5.5 6.5 7.5"),
        ("1|..|-|NA|#N/A|n.d.|x|(D)|:|2", "1 . . . . . . . . 2"),
    ],
)
def test_numbers_are_read_in_their_usual_spellings(cells, expected):
    assert seen(numbers(cells)) == {"x": f"2024-01: {expected}"}


@pytest.mark.parametrize(
    ("content", "option", "expected"),
    [
        (numbers("1,234|1,250", ","), "decimal=point", "1234 1250"),
        (numbers("1,234|1,250"), "decimal=comma", "1.234 1.25"),
        (numbers("1.234|1.250"), "decimal=comma", "1234 1250"),
        (numbers("987|1.012", ","), "decimal=comma", "987 1012"),
        (numbers("1.5|(2.5)"), "parentheses=negative", "1.5 -2.5"),
        (numbers("1.5|(2.5)"), "parentheses=ignore", "1.5 2.5"),
        (numbers("1.5|-999|2"), "missing=-999", "1.5 . 2"),
        (numbers("1.5|-999|2"), "missing=none", "1.5 -999 2"),
        (numbers("1.5|secret|2"), "missing=secret", "1.5 . 2"),
    ],
)
def test_an_ambiguous_number_is_refused_with_its_cell_and_the_option(content, option, expected):
    assert option in refusal(content)
    assert "column 2" in refusal(content)
    assert seen(content, option) == {"x": f"2024-01: {expected}"}


def test_a_column_takes_its_decimal_mark_from_the_others():
    assert seen("when;a;b\n2024-01;1.234;5,5\n") == {"a": "2024-01: 1234", "b": "2024-01: 5.5"}


@pytest.mark.parametrize("cells", ["1.5|2,5", "1|inf", "1|1e999", "1|1_000", "1|2.5M", "1|1,2,3"])
def test_what_is_not_plainly_a_number_is_refused(cells):
    assert "line 3, column 2" in refusal(numbers(cells))


def days(first, last, step=1, weekends=True):
    dates = [first + timedelta(n) for n in range(0, (last - first).days + 1, step)]
    kept = [day for day in dates if weekends or day.weekday() < 5]
    return column(kept, [day.day for day in kept])


@pytest.mark.parametrize(("step", "kind"), [(1, "daily"), (7, "weekly")])
def test_daily_and_weekly_data_is_refused_with_that_reason(step, kind):
    message = refusal(days(date(2024, 1, 1), date(2024, 3, 1), step))
    assert kind in message
    assert "aggregate=mean" in message


@pytest.mark.parametrize(("how", "value"), [("mean", 15), ("sum", 435), ("first", 1), ("last", 29)])
def test_aggregation_leaves_out_months_covered_only_in_part(how, value):
    content = days(date(2024, 1, 20), date(2024, 3, 30))
    assert seen(content, f"aggregate={how}") == {"x": f"2024-02: {value}"}


def test_a_month_is_complete_at_its_last_working_day_or_last_week():
    working = days(date(2024, 3, 1), date(2024, 3, 29), weekends=False)
    weekly = days(date(2024, 3, 2), date(2024, 4, 20), step=7)
    assert seen(working, "aggregate=last") == {"x": "2024-03: 29"}
    assert seen(weekly, "aggregate=last") == {"x": "2024-03: 30"}


def test_months_aggregate_to_whole_quarters():
    found = seen(numbers("1|2|3|4"), "frequency=quarterly", "aggregate=sum")
    assert found == {"x (quarterly)": "2024-Q1: 6"}
