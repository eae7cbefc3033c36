import pytest

from conjuncture.core.errors import ConjunctureError
from conjuncture.jobs.publishing.verification import verify
from conjuncture.store import vintages

ALTER_GROWTH = (
    "UPDATE frozen_values SET content = jsonb_set(content::jsonb, '{growth}', '0.5')::json"
    " WHERE period = '2008-02'"
)


def as_superuser(service, *statements):
    with service.transaction() as db:
        for statement in ("SET LOCAL session_replication_role = replica", *statements):
            db.exec_driver_sql(statement)


def faults(service):
    with service.transaction() as db:
        return "\n".join(verify(db).faults)


@pytest.mark.parametrize(
    ("statements", "words"),
    [
        ([ALTER_GROWTH], "ca, vintage 2: frozen 2008-02 growth is stored as 0.5"),
        (["DELETE FROM frozen_values WHERE period = '1999-01'"], "vintage 1: frozen 1999-01"),
        (
            ["UPDATE vintages SET as_of = as_of + '1 hour' WHERE number = 1"],
            "vintage 1: its content",
        ),
        (
            ["UPDATE vintages SET revised = 'x' WHERE number = 2"],
            "vintage 2: it cannot be recomputed",
        ),
        (["DELETE FROM vintages", "DELETE FROM frozen_values"], "vintage 2: it was published"),
        (["UPDATE deliveries SET changes[1] = 7 WHERE release_id = 2"], "release 2: its values"),
        (["UPDATE files SET deflated = 'x'"], "no longer has that hash"),
    ],
)
def test_a_change_made_with_the_triggers_off_is_named(bank, statements, words):
    bank.found("2008-01", "2008-02")
    service = bank.service()
    assert faults(service) == ""
    as_superuser(service, *statements)
    assert words in faults(service)
    with pytest.raises(ConjunctureError, match="does not verify"):
        bank.run("verify")


def test_a_forged_value_with_a_fresh_hash_and_log_entry_is_caught_by_recomputing(bank):
    bank.found("2008-01", "2008-02")
    service = bank.service()
    as_superuser(service, ALTER_GROWTH)
    with service.transaction() as db:
        vintage = vintages.get(db, "ca")
        forged = vintages.as_sealed(db, vintage, vintages.frozen_by_vintage(db, "ca")[2])
    seal = forged.seal(vintage.published_at)
    as_superuser(
        service,
        f"UPDATE vintages SET hash = '{seal}' WHERE number = 2",
        f"UPDATE audit_log SET details = replace(details::text, '{vintage.hash}', '{seal}')::json",
    )
    (fault,) = faults(service).splitlines()
    assert "2008-02 growth is stored as 0.5" in fault
