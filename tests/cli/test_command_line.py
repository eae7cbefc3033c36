"""What a script that calls the program can rely on."""

import subprocess
import sys

import pytest

from tests.support import economy


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["export", "nowhere"], "no index 'nowhere'"),
        (["ingest", "absent.csv"], "absent.csv: No such file"),
        (["define", "--preset", "mars"], "choose us"),
    ],
)
def test_a_failure_is_one_message_and_a_nonzero_exit(bank, arguments, words):
    result = bank.shell(*arguments)
    assert (result.returncode, result.stdout) == (1, "")
    assert words in result.stderr
    assert len(result.stderr.splitlines()) == 1


def test_an_unreachable_database_is_named_without_its_password(bank, monkeypatch):
    monkeypatch.setenv("CONJUNCTURE_DATABASE_URL", f"postgresql://me:hush@/x?host={bank.home}")
    result = bank.shell("indexes")
    assert result.returncode == 1
    assert "CONJUNCTURE_DATABASE_URL" in result.stderr
    assert "hush" not in result.stderr


def test_commands_that_run_no_model_import_no_heavy_library(bank):
    bank.found("2008-01")
    file = str(bank.file(economy.release("2008-02")))
    commands = [
        ["read", file],
        ["ingest", file],
        ["define", "--preset", "us"],
        ["export", "ca", "--view", "revised"],
        ["chronology", "ca"],
        ["keys", "create", "--role", "reader"],
    ]
    bank.ingest(economy.release("1990-01", series=["CMRMTSPLx"]))
    script = (
        "import sys; from conjuncture.app.cli.program import program\n"
        f"for command in {commands}: program(command, standalone_mode=False)\n"
        "heavy = {'numba', 'scipy', 'pandas', 'statsmodels'} & set(sys.modules)\n"
        "sys.exit(str(heavy) if heavy else 0)"
    )
    result = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=False
    )
    assert result.returncode == 0, result.stderr
    assert "vintage,as_of,period,status,growth" in result.stdout
