from dataclasses import replace

import pytest

from conjuncture.core.errors import ConjunctureError
from conjuncture.jobs.publishing.verification import verify
from conjuncture.models.kinds.markov_switching.two_factor import drift
from conjuncture.models.legacy.method2 import drift as drift_of_method_2
from conjuncture.store import vintages
from tests.support import economy
from tests.support.cluster import installation

ALTER_GROWTH = (
    "UPDATE frozen_values SET content = jsonb_set(content::jsonb, '{growth}', '0.5')::json"
    " WHERE period = '2008-02'"
)


def as_superuser(service, *statements):
    with service.transaction() as db:
        for statement in ("SET LOCAL session_replication_role = replica", *statements):
            db.exec_driver_sql(statement)


def forge(service, *statements):
    """As `as_superuser`, with fresh hashes and log entries, so that only recomputing can tell."""
    as_superuser(service, *statements)
    with service.transaction() as db:
        frozen, seal, sealing = vintages.frozen_by_vintage(db, "ca"), "", []
        for vintage in vintages.every(db, "ca"):
            content = vintages.as_sealed(db, vintage, frozen.get(vintage.number, {}))
            before, seal = seal, replace(content, previous_hash=seal).seal(vintage.published_at)
            sealing += [
                f"UPDATE vintages SET hash = '{seal}', previous_hash = '{before}'"
                f" WHERE number = {vintage.number}",
                "UPDATE audit_log"
                f" SET details = replace(details::text, '{vintage.hash}', '{seal}')::json",
            ]
    as_superuser(service, *sealing)


def put(column, path, value, number, table="vintages"):
    changed = f"jsonb_set({column}::jsonb, '{{{path}}}', '{value}')::json"
    return f"UPDATE {table} SET {column} = {changed} WHERE number = {number}"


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
    forge(service, ALTER_GROWTH)
    (fault,) = faults(service).splitlines()
    assert "2008-02 growth is stored as 0.5" in fault


def backed_up(cluster, folder, make):
    with cluster.bank(folder / "home") as bank:
        make(bank)
        bank.run("backup", folder / "backup.zip")
    return folder / "backup.zip"


@pytest.fixture
def restore(cluster, tmp_path):
    def restored(backup):
        bank.run("restore", backup)
        return bank.service()

    with cluster.database("template0") as url, installation(tmp_path / "home", url) as bank:
        yield restored


MONTHS = economy.months("2018-05", "2019-07")
SLIPS = ("2018-05", "2018-07", "2018-09")


def three_errata(bank, **changes):
    """Vintages 16 to 18. Each remakes estimation 1, as 3 to 5. Estimation 2 is of vintage 13."""
    for month in MONTHS:
        values = economy.values(month)
        values["PAYEMS", month] *= 0.997 if month in SLIPS else 1
        bank.ingest(economy.native(values, economy.released(month)))
    bank.define(starts=1, **changes)
    bank.run("replay", "ca")
    for month in SLIPS:
        bank.run("errata", "add", "ca", month, "--reason", "A slip", "--input", f"PAYEMS@{month}")


@pytest.fixture(scope="module")
def with_errata(cluster, tmp_path_factory):
    return backed_up(cluster, tmp_path_factory.mktemp("errata"), three_errata)


@pytest.fixture(scope="module")
def with_errata_of_method_2(cluster, tmp_path_factory):
    folder = tmp_path_factory.mktemp("errata")
    return backed_up(cluster, folder, lambda bank: three_errata(bank, method=2))


def test_a_forged_catch_up_is_caught_in_an_erratum_of_method_2(restore, with_errata_of_method_2):
    service = restore(with_errata_of_method_2)
    forge(service, put("parameters", "catch_up,owed", 0.5, 17))
    found = faults(service)
    assert "vintage 17: parameters catch_up owed" in found
    assert "vintage 16" not in found and "hash" not in found


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        (put("erratum", "corrected,2019-03,growth", 0.5, 17), "erratum corrected 2019-03 growth"),
        (put("erratum", "corrected,2018-05", '{"growth": 0.5}', 17), "erratum corrected 2018-05"),
        (put("erratum", "link,factors,level", 1.5, 17), "erratum link factors level"),
        (put("erratum", "inputs,0,corrected_by", "null", 17), "erratum corrected 2018-07"),
        (put("erratum", "inputs,0,release", 99, 17), "erratum corrected 2018-07"),
        (put("parameters", "loadings,PAYEMS", 0.5, 17), "parameters loadings PAYEMS"),
        (put("parameters", "frozen_growth", [0.5, 0.5], 17), "parameters frozen_growth"),
    ],
)
def test_a_forged_erratum_is_caught_although_it_shares_its_runs_with_honest_ones(
    restore, with_errata, statement, words
):
    service = restore(with_errata)
    forge(service, statement)
    found = faults(service)
    assert f"vintage 17: {words}" in found and "vintage 16" not in found and "hash" not in found


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        (put("parameters", "error_variances,PAYEMS", 0.5, 4, "estimations"), "erratum corrected"),
        (put("erratum", "refits,1", 99, 17), "it cannot be recomputed"),
    ],
)
def test_a_forged_remade_estimation_fails_its_own_erratum_and_no_earlier_one(
    restore, with_errata, statement, words
):
    service = restore(with_errata)
    forge(service, statement)
    assert faults(service).startswith(f"ca, vintage 17: {words}")


@pytest.mark.parametrize(
    ("backup", "module"), [("with_errata", drift), ("with_errata_of_method_2", drift_of_method_2)]
)
def test_errata_share_the_updates_of_the_runs_that_they_have_in_common(
    restore, request, backup, module, monkeypatch
):
    service, made, update = restore(request.getfixturevalue(backup)), [], module.update
    monkeypatch.setattr(module, "update", lambda *a, **k: made.append(a) or update(*a, **k))
    assert faults(service) == ""
    # Each erratum has its own from its slip to the next estimation. From then on they agree.
    published, own, after = len(MONTHS), [12, 10, 8], 3
    assert len(made) == published + sum(own) + after


def every_remark(bank):
    """Vintage 2 sets a release aside, 3 doubts a value, and 6 lacks a series that is stale."""
    spread, slip = "T10YFFM", ("INDPRO", "2019-05")

    def publish(month, values):
        bank.ingest(economy.native(values, economy.released(month)))
        bank.run("replay", "ca")

    bank.ingest(economy.release("2019-03", series=[spread]))
    leading = [{"series": spread, "transform": "rate"}]
    bank.found("2019-03", form="robust", reestimate="never", starts=1, leading=leading)
    values = economy.values("2019-04", series=[*economy.SERIES, spread])
    publish("2019-04", values | {(spread, "2019-04"): 1000.0})
    values = economy.values("2019-05")
    publish("2019-05", values | {slip: 0.967 * values[slip]})
    for month in economy.months("2019-06", "2019-08"):
        publish(month, economy.values(month, series=["INDPRO", "PAYEMS"]))


@pytest.fixture(scope="module")
def with_remarks(cluster, tmp_path_factory):
    return backed_up(cluster, tmp_path_factory.mktemp("remarks"), every_remark)


INVENTED = '[{"series": "PAYEMS", "period": "2019-04", "release": 3, "size": 9.0, "reason": ""}]'


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        (put("remarks", "doubts", [], 3), "3: the remark on INDPRO for 2019-05 in release 4"),
        (put("remarks", "doubts,0,size", -3.5, 3), "size is stored as -3.5"),
        (put("remarks", "doubts", INVENTED, 2), "2: the remark on PAYEMS for 2019-04"),
        (put("remarks", "lacked", {}, 6), "6: the remark on what 2019-06 lacked"),
        (put("remarks", "stale,0,due", '"2030-01-01"', 6), "due is stored as '2030-01-01'"),
        (put("remarks", "set_aside", [], 2), "2: the stored releases no longer give the data"),
        (
            put("remarks", "set_aside", '[{"series": "PAYEMS", "release": 2}]', 1),
            "1: the remark that PAYEMS in release 2 is set aside",
        ),
        ("UPDATE vintages SET remarks = NULL WHERE number = 6", "6: the "),
    ],
)
def test_a_forged_remark_is_caught(restore, with_remarks, statement, words):
    service = restore(with_remarks)
    forge(service, statement)
    found = faults(service)
    assert words in found and "hash" not in found


def test_a_remarks_wording_is_not_compared(restore, with_remarks):
    service = restore(with_remarks)
    forge(service, put("remarks", "doubts,0,reason", '"In other words"', 3))
    assert faults(service) == ""


def test_remarks_verify_whatever_is_ruled_on_their_releases_later(bank):
    every_remark(bank)
    for ruling in ("accept", "withdraw"):
        for release in (4, 3):
            bank.run("releases", ruling, release)
            assert "6 vintages" in bank.run("verify")


def test_a_doubt_that_an_acceptance_spared_is_not_missed_once_the_release_is_withdrawn(bank):
    bank.found("2019-04", form="robust", reestimate="never", starts=1)
    values, slip = economy.values("2019-05"), ("INDPRO", "2019-05")
    bank.ingest(economy.native(values | {slip: 0.967 * values[slip]}, "2019-06-30"))
    assert "INDPRO makes" in bank.run("preview", "ca", "--json")
    bank.run("releases", "accept", 2)
    assert "Published vintage 2" in bank.run("publish", "ca")
    bank.run("releases", "withdraw", 2)
    assert "2 vintages" in bank.run("verify")
