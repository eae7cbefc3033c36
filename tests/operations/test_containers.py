"""The Dockerfile and the compose file, as far as they can be checked without a Docker engine."""

import json
import re
import subprocess
import sys
import tomllib
from pathlib import PurePosixPath

import yaml

from tests.operations import postgres
from tests.operations.forking import fork
from tests.support import economy
from tests.support.bank import eventually
from tests.support.cluster import installation
from tests.support.reference import ROOT

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
OURS = {name: service for name, service in SERVICES.items() if "build" in service}


def instructions(name):
    text = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
    return re.findall(rf"^{name} (.*)", text, re.MULTILINE)


def test_the_build_is_given_what_it_copies_and_nothing_else():
    rules = [line for line in (ROOT / ".dockerignore").read_text().splitlines() if line[0] != "#"]
    copied = {p for line in instructions("COPY") if "--from" not in line for p in line.split()[:-1]}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert rules[0] == "*"
    assert {rule[1:] for rule in rules if rule.startswith("!")} == copied
    assert all((ROOT / path).exists() for path in copied)
    assert {project["readme"], *project["license-files"]} <= copied
    assert json.loads(*instructions("ENTRYPOINT")) == list(project["scripts"])


def test_the_image_and_make_install_the_same_release_of_uv():
    pins = [
        re.findall(r"uv==[\d.]+", (ROOT / name).read_text()) for name in ("Dockerfile", "Makefile")
    ]
    assert pins[0] == pins[1] != []


def test_containers_run_unprivileged_and_write_only_to_their_volume():
    (user,), (volume,) = instructions("USER"), instructions("VOLUME")
    assert 0 not in map(int, user.split(":"))
    variables = dict(pair.split("=") for line in instructions("ENV") for pair in line.split())
    for name in ("CONJUNCTURE_HOME", "NUMBA_CACHE_DIR"):
        assert PurePosixPath(variables[name]).is_relative_to(volume)
    for service in OURS.values():
        assert (service["read_only"], service["cap_drop"]) == (True, ["ALL"])
        assert [mount.split(":")[1] for mount in service["volumes"]] == [volume]


def test_no_password_has_a_default_and_only_the_api_has_a_port():
    for service in SERVICES.values():
        (password,) = (text for name, text in service["environment"].items() if "PASSWORD" in name)
        assert password.startswith("${POSTGRES_PASSWORD:?")
    ports = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert ports == {"api": ["127.0.0.1:8000:8000"]}


def test_the_compose_files_own_commands_publish_a_release(external, founded, tmp_path, monkeypatch):
    owner = SERVICES["postgres"]["environment"]["POSTGRES_USER"]
    external.database(name=owner)
    local = {
        "postgres:5432": f"127.0.0.1:{external.port}",
        "0.0.0.0": "127.0.0.1",
        "8000": str(postgres.free_port()),
    }

    def here(text):
        return re.sub("|".join(map(re.escape, local)), lambda found: local[found[0]], text)

    monkeypatch.setenv("PGPASSWORD", external.password)
    url = here(OURS["api"]["environment"]["CONJUNCTURE_DATABASE_URL"])
    with installation(tmp_path / "data", url) as bank:
        bank.configure(inbox_settle_seconds=0.1)
        # All at once, on a database without tables, as `docker compose up` starts them.
        api, *others = [
            fork(bank, *map(here, service["command"]))
            for service in OURS.values()
            for _ in range(service.get("deploy", {}).get("replicas", 1))
        ]
        client = bank.client(api.url())
        eventually(lambda: (h := client.get("/health").json())["ready"] and h["workers"] == 2)
        _, _, *probe = map(here, OURS["api"]["healthcheck"]["test"])
        assert subprocess.run([sys.executable, *probe], check=False).returncode == 0

        bank.run("restore", founded)
        bank.define(starts=1)
        bank.file(economy.release("2008-02"), "inbox/february.csv")
        eventually(lambda: client.get("/v1/indexes/ca/latest").json().get("vintage") == 2)
        assert "conjuncture_workers 2.0" in client.get("/metrics").text
        assert [process.stop() for process in (api, *others)] == [0] * 4
        assert subprocess.run([sys.executable, *probe], capture_output=True).returncode == 1
    for process in others:
        assert external.password not in process.output()
        assert {json.loads(line)["level"] for line in process.output().splitlines()} == {"info"}
