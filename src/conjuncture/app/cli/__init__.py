"""The command line. Each command imports what it needs when it runs, so that all start quickly."""

import gc
import os


def main() -> None:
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
