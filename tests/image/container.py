"""A container of the built image, run by buildah under chroot and on the host's network."""

import itertools
import json
import signal
import subprocess
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

from tests.support.bank import Process

_BUILDAH = ("sh", str(Path(__file__).with_name("buildah.sh")))
_IMAGE = "localhost/conjuncture"
_OPEN_TO_ALL = ("tmp", "var/tmp", "run/lock")


def _buildah(*arguments):
    done = subprocess.run([*_BUILDAH, *arguments], stdout=subprocess.PIPE, text=True, check=True)
    return done.stdout.strip()


class Container:
    def __init__(self):
        self.config = json.loads(_buildah("inspect", "--type", "image", _IMAGE))["OCIv1"]["config"]
        self.name = _buildah("from", "--pull-never", _IMAGE)
        # chroot has no read-only root, so the image's user loses every folder that it could write.
        root = Path(_buildah("mount", self.name))
        for folder in _OPEN_TO_ALL:
            if (root / folder).is_dir():
                (root / folder).chmod(0o755)

    def remove(self):
        _buildah("rm", self.name)


class Deployment(ExitStack):
    """The container's commands on one volume. Whatever still runs is stopped on leaving."""

    def __init__(self, container, folder):
        super().__init__()
        self._container, self._folder, self._logs = container, folder, itertools.count(1)
        self.volume = folder / "data"
        self.volume.mkdir(mode=0o700)
        subprocess.run(["chown", container.config["User"], self.volume], check=True)

    def run(self, *command, variables=None, content=None):
        """A program's output. It must succeed."""
        done = subprocess.run(self._command(command, variables), input=content, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    def put(self, name, content):
        """As the manual does it: through a shell in the container, and whole or not at all."""
        script = 'mkdir -p "$(dirname "$1")" && cat > /data/.new && mv /data/.new "$1"'
        self.run("sh", "-c", script, "sh", f"/data/{name}", content=content)

    def start(self, *arguments, variables=None):
        """The image's entry point."""
        command = self._command([*self._container.config["Entrypoint"], *arguments], variables)
        log = self._folder / f"{next(self._logs)}.log"
        with log.open("w") as file:
            popen = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file)
        process = _Contained(popen, log)
        self.callback(process.stop)
        return process

    def _command(self, command, variables):
        options = [f"--env={name}={value}" for name, value in (variables or {}).items()]
        options += ["--cap-drop=ALL", f"--volume={self.volume}:/data"]
        return [*_BUILDAH, "run", *options, self._container.name, "--", *command]


class _Contained(Process):
    def stop(self, how=signal.SIGTERM):
        """As an engine does, signal only the container's first process."""
        if self.popen.poll() is None:
            with suppress(psutil.NoSuchProcess, StopIteration):
                inside = psutil.Process(self.popen.pid).children(recursive=True)
                next(one for one in inside if one.name() == "conjuncture").send_signal(how)
        try:
            return self.popen.wait(120)
        finally:
            self.popen.kill()
