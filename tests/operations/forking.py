"""Commands as real processes, forked from one that has already paid for the imports.

`Bank.start` takes seconds to reach its first job, which is too long for hundreds of restarts.
"""

import multiprocessing
import os
import sys
import uuid

from conjuncture.app.cli import main
from tests.support.bank import Process

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["tests.operations.preloaded"])


class _Forked(_FORKS.Process):
    """With as much of `Popen`'s interface as `Process` uses."""

    def poll(self):
        return self.exitcode

    def send_signal(self, number):
        if self.is_alive():
            os.kill(self.pid, number)

    def wait(self, timeout):
        self.join(timeout)
        assert self.exitcode is not None, f"still running after {timeout} seconds"
        return self.exitcode


def fork(bank, *arguments):
    """Like `bank.start`."""
    log = bank.home / f"{arguments[0]}-{uuid.uuid4().hex[:8]}.log"
    log.touch()
    forked = _Forked(target=_run, args=([*map(str, arguments)], dict(os.environ), log))
    forked.start()
    return bank.adopt(Process(forked, log))


def call(function, *arguments):
    """Run a function of a test module in a process of its own. Gives the exit status."""
    forked = _Forked(target=function, args=arguments)
    forked.start()
    return forked.wait(120)


def _run(arguments, environment, log):
    os.environ.clear()
    os.environ.update(environment)
    with log.open("a") as file:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(file.fileno(), stream.fileno())
    sys.argv[1:] = arguments
    main()
