"""Weekly totals made monthly."""

from datetime import date, timedelta

from tests.sources.support import seen


def weekly(values, first=date(2023, 12, 30)):
    rows = (f"{first + timedelta(weeks=n)},{v}\n" for n, v in enumerate(values) if v is not None)
    return "date,sales\n" + "".join(rows)


def test_a_steady_weekly_total_gives_each_month_its_days():
    steady = weekly([7] * 19)
    assert seen(steady, "aggregate=sum") == {"sales": "2024-01: 28 28 35 28"}
    assert seen(steady, "aggregate=sum-by-day") == {"sales": "2024-01: 31 29 31 30"}
    by_quarter = seen(steady, "aggregate=sum-by-day", "frequency=quarterly")
    assert by_quarter == {"sales (quarterly)": "2024-Q1: 91"}


def test_a_week_across_two_months_is_shared_by_its_days():
    # The large week is dated 3 February.
    peak = weekly([7] * 5 + [77] + [7] * 4)
    assert seen(peak, "aggregate=sum-by-day") == {"sales": "2024-01: 71 59"}
    assert seen(peak, "aggregate=sum-by-day", "week_date=first-day") == {"sales": "2024-01: 31 99"}


def test_a_month_that_lacks_a_week_is_a_gap():
    lacking = weekly([7] * 7 + [None] + [7] * 11)
    assert seen(lacking, "aggregate=sum-by-day") == {"sales": "2024-01: 31 . 31 30"}


def test_summing_whole_weeks_warns(bank):
    def warnings(rule):
        file = weekly([7] * 19).encode()
        return bank.ingest(file, "--set", f"aggregate={rule}", "--dry-run")["warnings"]

    assert ["sum-by-day" in warning for warning in warnings("sum")] == [True]
    assert warnings("sum-by-day") == []
