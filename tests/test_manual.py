"""The README, the tutorial and the examples, run as a user would from an installed wheel."""

import json
import os
import re
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from tests.support.bank import Process
from tests.support.reference import ROOT

PAGES = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """The wheel in a new virtual environment. It borrows its dependencies, to need no network."""
    folder = tmp_path_factory.mktemp("installed")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    venv.create(folder / "venv", with_pip=False, symlinks=True)
    install = [
        sys.executable,
        "-m",
        "pip",
        "--python",
        folder / "venv/bin/python",
        "install",
        "--no-index",
        "--no-deps",
    ]
    subprocess.run([*install, *folder.glob("*.whl")], check=True, capture_output=True)
    (packages,) = (folder / "venv/lib").glob("python*/site-packages")
    (packages / "borrowed.pth").write_text(site.getsitepackages()[0])
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("CONJUNCTURE", "PYTHON"))}
    return inherited | {
        "PATH": f"{folder}/venv/bin:{os.defpath}",
        "HOME": str(folder),
        "XDG_DATA_HOME": "",
    }


@pytest.fixture
def shell(environment, tmp_path):
    started = []

    def run(script, **variables):
        command = ["bash", "-euo", "pipefail", "-c", script]
        done = subprocess.run(
            command,
            cwd=tmp_path,
            env=environment | variables,
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def start(script):
        """For a script whose last line keeps running. It takes a free port."""
        *before, last = script.splitlines()
        log = tmp_path / f"{len(started)}.log"
        with log.open("w") as file:
            command = [
                "bash",
                "-euo",
                "pipefail",
                "-c",
                "\n".join([*before, f"exec {last} --port 0"]),
            ]
            popen = subprocess.Popen(
                command, cwd=tmp_path, env=environment, stdout=file, stderr=file
            )
        started.append(Process(popen, log))
        return started[-1]

    run.start = start
    yield run
    for process in started:
        process.stop()


def commands(page):
    return "".join(re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL))


def test_the_demo_runs_twice_and_serves_the_readme_and_the_examples(shell):
    assert "/venv/" in shell("python -c 'import conjuncture; print(conjuncture.__file__)'")
    first = shell.start("conjuncture demo")
    first.url()
    published = shell("conjuncture export us --all-vintages")
    assert first.stop() == 0
    demo = shell.start("conjuncture demo")
    url = demo.url()
    assert shell("conjuncture export us --all-vintages") == published
    assert re.search(
        "reconstructed from revised data.*recession probability", demo.output(), re.DOTALL
    )

    lines = [
        line
        for line in commands(ROOT / "README.md").splitlines()
        if line.startswith(("curl", "conjuncture"))
    ]
    uses = "\n".join(line for line in lines if not line.startswith("conjuncture demo"))
    assert "recession_probability" in shell(uses.replace("http://127.0.0.1:8000", url))
    key = re.search(r"Analyst key: (\S+)", demo.output())[1]
    assert "202 Accepted" in shell(f"sh {ROOT}/examples/curl.sh", URL=url, KEY=key)
    for example in (ROOT / "examples").glob("*.py"):
        assert re.search(r"202\d-", shell(f"python {example}", URL=url))
    for panel in json.loads((ROOT / "examples/grafana.json").read_text())["panels"]:
        (query,) = panel["targets"]
        answer = json.loads(shell(f'curl -fsS "{query["url"]}"', url=url, index="us"))
        row = answer[query["root_selector"]][-1] if query["root_selector"] else answer
        assert all(row[column["selector"]] is not None for column in query["columns"])


def test_the_tutorial_ends_with_a_served_second_vintage(shell):
    serving = shell.start(commands(ROOT / "docs/tutorial.md"))
    latest = json.loads(shell(f"curl -fsS {serving.url()}/v1/indexes/mine/latest"))
    assert (latest["vintage"], latest["period"], latest["status"]) == (2, "2019-12", "provisional")
    assert latest["last_frozen"]["period"] == "2019-09"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_in_the_manual_leads_somewhere(page):
    for file, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if heading:
            titles = re.findall(r"^#+ (.*)", Path(target).read_text(), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_every_path_on_the_architecture_page_exists():
    """`NAME` in a path stands for any name."""
    quoted = re.findall(r"`([\w./]+)`", (ROOT / "docs/architecture.md").read_text())
    paths = {text for text in quoted if "/" in text or text.endswith(".py")}

    def exists(path):
        pattern = path.replace("NAME", "*")
        return any(ROOT.glob(pattern)) or any((ROOT / "src/conjuncture").glob(pattern))

    assert paths
    assert sorted(path for path in paths if not exists(path)) == []
