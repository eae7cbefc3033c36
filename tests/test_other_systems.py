"""Windows and macOS, as far as Linux can imitate them."""

import subprocess
import sys

import pytest

from conjuncture import __version__

UNIX_ONLY = ("fcntl", "grp", "pty", "pwd", "resource", "syslog", "termios", "tty")
BLOCK = f"import sys\nsys.modules.update(dict.fromkeys({UNIX_ONLY}))\n"
NOTEBOOK = """
import os, warnings
for name in ("getuid", "geteuid", "getgid", "chown", "killpg", "setpriority"):
    delattr(os, name)
# Windows reads a file in another encoding, unless one is named.
warnings.filterwarnings("error", category=EncodingWarning, module="conjuncture")

from importlib import import_module
from pkgutil import walk_packages
from conjuncture import models, notebook

for module in walk_packages(models.__path__, "conjuncture.models."):
    import_module(module.name)
monthly, quarterly = notebook.example_data()
record = notebook.replay(
    monthly["1995":"2008-06"], quarterly, preset="us", anchor="GDPC1", starts=1,
    start="2008-06", end="2008-07",
)
record.review([("2001-03", "2001-11")])
fitted = notebook.fit(monthly["1995":"2008-06"], preset="us-nieto-melo")
print(record.first.index[-1], fitted.table.index[-1])
"""


def run(script, *options):
    command = [sys.executable, *options, "-c", BLOCK + script]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_the_notebook_fits_and_replays_with_no_unix_only_module():
    done = run(NOTEBOOK, "-X", "warn_default_encoding")
    assert done.stdout.split() == ["2008-06", "2008-06"], done.stderr


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_without_the_unix_modules_a_command_says_what_to_do(platform):
    done = run(f"sys.platform = {platform!r}\nimport conjuncture.__main__")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("conjuncture: the commands and the service need Linux")
    assert "notebook" in done.stderr


def test_on_macos_a_command_still_runs_and_says_that_it_is_not_tested():
    script = "import sys, typer, conjuncture.app.cli.program\nsys.platform = 'darwin'\n"
    command = [sys.executable, "-c", script + "import conjuncture.__main__", "--version"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == __version__
    assert "only Linux is tested" in done.stderr
