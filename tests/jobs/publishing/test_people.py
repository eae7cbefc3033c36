"""Which stored actors are one person. They are written here as every release has stored them."""

import pytest

from conjuncture.core.people import COMMAND_LINE, Identity, Member, Person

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


MAKERS = {
    Identity("Ana", "key 1"): "root (command line)",
    Identity("robot", "key 2"): "Ana Ruiz (person 1)",
    Identity("unnamed", "key 3"): "robot (key 2)",
    Identity("Ana (person 1)", "key 4"): "root (command line)",
    Identity("feed", "key 5"): "Ana (person 1) (key 4)",
}
MEMBERS = [
    Member.of(1, ["Ana Ruiz", "Ana Vidal", "ana"], MAKERS),
    Member.of(11, ["Ana Ruiz"], MAKERS),
]
HERS = [
    *list(MAKERS)[:3],
    *(Identity.signed_in(name, 1) for name in ("Ana Ruiz", "Ana Vidal")),
    Identity("ana", COMMAND_LINE),
]
OTHERS = [*list(MAKERS)[3:], Identity.signed_in("Ana Ruiz", 11)]


@pytest.mark.parametrize("identity", HERS, ids=lambda identity: identity.actor)
def test_someone_who_signs_in_is_one_person_with_their_keys_but_not_with_a_namesake(identity):
    person = Person.behind(identity, MAKERS, MEMBERS)
    assert [one for one in HERS + OTHERS if person.acted_as(one.actor)] == HERS
    assert not any(Person.behind(one, MAKERS, MEMBERS).acted_as(identity.actor) for one in OTHERS)
