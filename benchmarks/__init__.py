"""Measured figures, one module a topic. Run one with `python -m benchmarks.NAME`."""

import os

# One thread, so that a ratio compares two methods and not their use of the cores.
for _variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(_variable, "1")
