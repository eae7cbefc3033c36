import time

import pytest

from conjuncture.jobs.intake.inbox import Inbox
from tests.support import economy
from tests.support.bank import eventually

SETTLE = 0.02


@pytest.fixture
def sweep(bank):
    bank.configure(inbox_settle_seconds=SETTLE)
    inbox = Inbox(bank.service())

    def twice():
        inbox.sweep()
        time.sleep(4 * SETTLE)
        inbox.sweep()

    return twice


def test_a_file_that_is_still_open_is_left_until_it_is_whole(bank, sweep):
    content = economy.release("1990-01")
    half = content.index(b"PAYEMS")
    with (bank.home / "inbox" / "slow.csv").open("wb", buffering=0) as file:
        file.write(content[:half])
        sweep()
        assert bank.json("releases", "list") == []
        file.write(content[half:])
    sweep()
    assert len(bank.json("series")) == 3
    assert (bank.home / "inbox" / "done" / "slow.csv").read_bytes() == content


def test_a_finished_file_waits_for_the_rest_of_its_delivery(bank):
    bank.configure(inbox_settle_seconds=0.5)
    inbox = Inbox(bank.service())
    for name in economy.SERIES[:2]:
        (bank.home / "inbox" / f"{name}.csv").write_bytes(economy.release("1990-01", series=[name]))
        inbox.sweep()
        time.sleep(0.6)
    assert bank.json("series") == []
    inbox.sweep()
    assert len(bank.json("series")) == 2


def test_a_refused_file_is_set_aside_with_the_reason_and_blocks_no_other(bank, sweep):
    inbox = bank.home / "inbox"
    for _ in range(2):
        (inbox / "a.csv").write_text("<html>Service unavailable</html>\n")
        (inbox / "b.csv").write_bytes(economy.release("1990-01"))
        (inbox / "c.csv.part").write_text("series,per")
        eventually(lambda: sweep() or not (inbox / "b.csv").exists())
    assert sorted(path.name for path in inbox.iterdir()) == ["c.csv.part", "done", "refused"]
    assert "a.csv" in (inbox / "refused" / "a.csv.reason.txt").read_text()
    assert (inbox / "refused" / "a.2.csv").exists()
    assert len(bank.json("releases", "list")) == 1
