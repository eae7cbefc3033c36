"""What the service asks of an external database, writes to the log, and tells caches."""

import json
import logging

import pytest
import sqlalchemy as sa

from conjuncture.app import logs
from conjuncture.core.errors import UnavailableError
from conjuncture.store.database import Database


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("OWNER postgres", "make it the owner"),
        ("OWNER {name} ENCODING 'LATIN1' TEMPLATE template0", "ENCODING 'UTF8'"),
    ],
)
def test_an_unsuitable_database_is_refused_with_the_remedy(external, tmp_path, options, words):
    with pytest.raises(UnavailableError, match=words):
        Database(tmp_path, external.database(options))


def test_commits_wait_for_the_disk_although_the_servers_default_does_not(external, tmp_path):
    database = Database(tmp_path, external.database(), upgrade=False)
    with database.engine.begin() as db:
        assert db.scalar(sa.text("SHOW synchronous_commit")) == "on"
    database.close()


@pytest.mark.parametrize(
    "text",
    [
        "Bearer cj_SECRET0123456789abcdefghij",
        "/fred/series?api_key=SECRET&file_type=json",
        "postgresql://bank:with@SECRET@db/bank",
        "host=db password='two SECRET words' user=bank",
    ],
)
def test_a_secret_is_hidden_in_every_part_of_a_log_line(text, capsys, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])
    monkeypatch.setattr(logging.root, "level", logging.root.level)
    logs.configure(long_running=True)
    logging.getLogger("library").warning(text, exc_info=OSError(text), extra={"facts": {"p": text}})
    logging.captureWarnings(False)
    line = capsys.readouterr().err
    assert "SECRET" not in line
    assert "[hidden]" in json.loads(line)["message"]


def test_a_stray_vintage_parameter_does_not_make_a_changing_answer_immutable(bank, founded):
    bank.run("restore", founded)
    client = bank.api()
    for route, fixed in (("observations", True), ("latest", False), ("vintages", False)):
        policy = client.get(f"/v1/indexes/ca/{route}?vintage=1").headers["cache-control"]
        assert ("immutable" in policy) == fixed
