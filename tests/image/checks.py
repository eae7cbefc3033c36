"""The built image at work. `make image-test` runs it; its name keeps it out of `make test`."""

import json
import os
import re
import shutil
import subprocess

import httpx
import pytest
import tomli_w

from tests.image.container import Container, Deployment
from tests.operations import postgres
from tests.support import economy
from tests.support.bank import eventually
from tests.support.reference import ROOT

PASSWORD = 'a$b ${c} #d"e@f/g%'
COMPILING_SECONDS = 900


@pytest.fixture(scope="module")
def container():
    made = Container()
    yield made
    made.remove()


@pytest.fixture
def deployment(container, tmp_path):
    with Deployment(container, tmp_path) as made:
        yield made


@pytest.fixture
def database(tmp_path):
    server = postgres.ExternalServer(tmp_path / "postgres.log")
    yield server
    server.stop()


def found(deployment, variables=None):
    """The index `ca`, with a series adjusted by X-13, and its first vintage."""
    components = [{"series": "INDPRO", "seasonal": "x13"}, *economy.DEFINITION["component"][1:]]
    definition = economy.DEFINITION | {"component": components, "starts": 1}
    deployment.put("ca.toml", tomli_w.dumps(definition).encode())
    deployment.put("first.csv", economy.release("2008-01"))
    for command in ("ingest first.csv", "define ca.toml", "replay ca"):
        deployment.run("conjuncture", *command.split(), variables=variables)


def get(url):
    return httpx.get(url, trust_env=False, timeout=120).json()


def await_second_vintage(deployment, url):
    deployment.put("inbox/february.csv", economy.release("2008-02"))
    latest = f"{url}/v1/indexes/ca/latest"
    eventually(lambda: get(latest).get("vintage") == 2, COMPILING_SECONDS)


def compose_services(folder):
    """As Compose resolves them, from a `.env` written as the manual says. That needs no engine."""
    shutil.copy(ROOT / "docker-compose.yml", folder)
    (folder / ".env").write_text(f"POSTGRES_PASSWORD='{PASSWORD}'\n")
    compose = ["docker-compose"] if shutil.which("docker-compose") else ["docker", "compose"]
    outside = {name: value for name, value in os.environ.items() if name != "POSTGRES_PASSWORD"}
    command = [*compose, "config", "--format", "json"]
    text = subprocess.check_output(command, cwd=folder, env=outside, text=True)
    # It prints a compose file, in which a dollar sign is doubled.
    return json.loads(text.replace("$$", "$"))["services"]


def test_the_images_user_can_write_only_to_the_volume(deployment):
    assert deployment.run("id", "-u").strip() == "10001"
    search = "find / -xdev ( -type d -o -type f ) ( -writable -print -o ! -readable ) -prune"
    assert deployment.run(*search.split()).split() == ["/data"]


def test_the_image_trusts_each_certificate_that_it_was_given(deployment):
    trusted = deployment.run("cat", "/etc/ssl/certs/ca-certificates.crt")
    given = [path.read_text().strip() for path in (ROOT / "certificates").glob("*.crt")]
    if not given:
        pytest.skip("certificates/ holds none")
    assert all(certificate in trusted for certificate in given)


def test_on_its_own_it_publishes_and_after_a_restart_it_verifies(container, deployment):
    command = [word.replace("0.0.0.0", "127.0.0.1") for word in container.config["Cmd"]]
    server = deployment.start(*command, "--port", "0")
    url = server.url()
    found(deployment)
    await_second_vintage(deployment, url)
    published = get(f"{url}/v1/indexes/ca/observations")
    assert server.stop() == 0

    server = deployment.start(*command, "--port", "0")
    assert get(f"{server.url()}/v1/indexes/ca/observations") == published
    assert "Verified" in deployment.run("conjuncture", "verify")
    assert server.stop() == 0


def test_composes_services_publish_with_a_password_full_of_signs(database, deployment, tmp_path):
    services = compose_services(tmp_path)
    settings = services.pop("postgres")["environment"]
    assert settings["POSTGRES_PASSWORD"] == PASSWORD
    database.database(name=settings["POSTGRES_USER"])
    database.execute(f"ALTER ROLE {settings['POSTGRES_USER']} PASSWORD '{PASSWORD}'")
    local = {
        "postgres:5432": f"127.0.0.1:{database.port}",
        "0.0.0.0": "127.0.0.1",
        "8000": str(postgres.free_port()),
    }

    def here(text):
        return re.sub("|".join(map(re.escape, local)), lambda match: local[match[0]], text)

    def variables(service):
        return {name: here(value) for name, value in service["environment"].items()}

    processes = [
        deployment.start(*map(here, service["command"]), variables=variables(service))
        for _, service in sorted(services.items())
        for _ in range(service.get("deploy", {}).get("replicas", 1))
    ]
    api, url = services["api"], processes[0].url()
    eventually(lambda: (health := get(f"{url}/health"))["ready"] and health["workers"] == 2)
    deployment.run(*map(here, api["healthcheck"]["test"][1:]))
    found(deployment, variables(api))
    await_second_vintage(deployment, url)
    assert "Verified" in deployment.run("conjuncture", "verify", variables=variables(api))
    assert [process.stop() for process in processes] == [0] * 4
    assert not (deployment.volume / "postgres").exists()
