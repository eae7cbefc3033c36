"""Installing the locked versions from a bank's own package mirror."""

import hashlib
import os
import shutil
import subprocess
import sys
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.operations import postgres
from tests.support.reference import ROOT

UV = shutil.which("uv", path=f"{ROOT}/.tools/bin{os.pathsep}{os.environ['PATH']}")
LOCK = """version = 1
requires-python = ">=3.11"
[[package]]
name = "ours"
version = "1"
source = {{ virtual = "." }}
dependencies = [{{ name = "library" }}]
[[package]]
name = "library"
version = "1"
source = {{ registry = "{closed}/simple" }}
wheels = [{{ url = "{closed}/library-1-py3-none-any.whl", hash = "sha256:{digest}" }}]
"""

pytestmark = pytest.mark.skipif(UV is None, reason="needs uv, which `make setup` installs")


def wheel(folder, version):
    path, info = folder / f"library-{version}-py3-none-any.whl", f"library-{version}.dist-info"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("library.py", f"VERSION = {version}")
        archive.writestr(
            f"{info}/METADATA", f"Metadata-Version: 2.1\nName: library\nVersion: {version}\n"
        )
        archive.writestr(
            f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
        )
        archive.writestr(f"{info}/RECORD", "")
    return hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.mark.parametrize("named_in", ["pip.conf", "PIP_INDEX_URL", "UV_DEFAULT_INDEX", "tampered"])
def test_the_locked_version_comes_from_the_configured_index(tmp_path, named_in):
    (shelf := tmp_path / "simple" / "library").mkdir(parents=True)
    digest, _ = wheel(shelf, 1), wheel(shelf, 2)
    digest = digest[::-1] if named_in == "tampered" else digest
    closed = f"http://127.0.0.1:{postgres.free_port()}"
    (tmp_path / "uv.lock").write_text(LOCK.format(closed=closed, digest=digest))
    (tmp_path / "pyproject.toml").write_text('[project]\nname = "ours"\nversion = "1"\n')
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as mirror:
        threading.Thread(target=mirror.serve_forever).start()
        index = f"http://127.0.0.1:{mirror.server_port}/simple"
        conf = tmp_path / "pip.conf"
        conf.write_text(f"[global]\nindex-url = {closed if named_in.isupper() else index}\n")
        variables = {"PATH": os.defpath, "UV": UV, "PYTHON": sys.executable, named_in: index}
        variables |= {"PIP_CONFIG_FILE": conf, "UV_NO_CACHE": "1", "UV_NO_CONFIG": "1"}
        # Should the index be ignored, the request fails here and does not leave the machine.
        variables |= {"HTTPS_PROXY": closed}
        command = ["sh", ROOT / "install.sh", "env", "libraries"]
        done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)
        mirror.shutdown()
    if named_in == "tampered":
        assert done.returncode and "Hash mismatch" in done.stderr
    else:
        assert done.returncode == 0, done.stderr
        assert next(tmp_path.glob("env/lib/*/*/library.py")).read_text() == "VERSION = 1"
