"""The command line. Each command imports what it needs when it runs, so that all start quickly."""

import gc
import os
import sys
from importlib.util import find_spec

_NOT_LINUX = """conjuncture: the commands and the service need Linux. Here you can:
- fit and replay the models in Python, with `from conjuncture import notebook`;
- use a running service, through its dashboard or its API;
- run the commands in a container (see docs/image.md) or, on Windows, under WSL."""
_UNTESTED = "conjuncture: only Linux is tested. If this fails, use a container (see docs/image.md)."
_UNIX_MODULES = ("fcntl", "pwd", "resource")


def main() -> None:
    if sys.platform != "linux":
        if not all(map(find_spec, _UNIX_MODULES)):
            sys.exit(_NOT_LINUX)
        print(_UNTESTED, file=sys.stderr)
    # The matrices are small: BLAS threads only slow them down, and make results vary by machine.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Imports make many objects and little garbage, and looking for it took a fifth of a command.
    gc.set_threshold(100_000)
    from conjuncture.app.cli.program import run

    try:
        run()
    finally:
        gc.freeze()
