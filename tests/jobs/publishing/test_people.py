"""Which stored actors are one person. They are written here as every release has stored them."""

import pytest

from conjuncture.core.people import COMMAND_LINE, Identity, Person

NAMES = ["Ana", " ana ", "Ben", "unnamed", "unnamed", "Ana (key 1)"]
KEYS = [Identity(name, f"key {number}") for number, name in enumerate(NAMES, 1)]
ANA = ["Ana (key 1)", " ana  (key 2)", "ana (command line)", "ANA (inbox)"]
ACTORS = [
    *ANA,
    *("Ben (key 3)", "unnamed (key 4)", "unnamed (key 5)", "Ana (key 1) (key 6)"),
    *("schedule", "inbox", "feed ana"),
]


@pytest.mark.parametrize(
    ("identity", "own"),
    [
        (KEYS[0], ANA),
        (KEYS[1], ANA),
        (Identity("ana", COMMAND_LINE), ANA),
        (KEYS[3], ["unnamed (key 4)"]),
        (KEYS[5], ["Ana (key 1) (key 6)"]),
        (Identity("schedule", COMMAND_LINE), []),
    ],
)
def test_a_person_is_known_by_every_key_and_account_of_their_name(identity, own):
    assert list(filter(Person.behind(identity, KEYS).acted_as, ACTORS)) == own
