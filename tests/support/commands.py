"""Runs the installed `skerry` command as a user would."""

import os
import subprocess
import sys
import time
import uuid
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

SKERRY = str(Path(sys.executable).with_name("skerry"))
SHARED_DATA = Path(__file__).resolve().parents[3] / "shared" / "data"


def shared_file(name):
    if not (SHARED_DATA / name).exists():
        pytest.skip(f"the public data set {name} is not beside the checkout")
    return SHARED_DATA / name


class Shell:
    """Marks all that it starts, so that anything left running can be found."""

    def __init__(self, folder):
        self.folder, self._mark = folder, uuid.uuid4().hex
        inherited = {name: text for name, text in os.environ.items() if "SKERRY_" not in name}
        self.environment = inherited | {"STARTED_BY_TEST": self._mark}

    @contextmanager
    def start(self, *arguments, program=SKERRY, **settings):
        process = subprocess.Popen(
            [program, *map(str, arguments)],
            cwd=self.folder,
            env=self.environment | settings,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        with process:
            try:
                yield process
            finally:
                process.terminate()

    def run(self, *arguments, **options):
        with self.start(*arguments, **options) as process:
            stdout, stderr = process.communicate(timeout=900)
        assert "Traceback" not in stderr, stderr
        return subprocess.CompletedProcess(arguments, process.returncode, stdout, stderr)

    def strays(self):
        return [
            process
            for process in psutil.process_iter(["environ"])
            if (process.info["environ"] or {}).get("STARTED_BY_TEST") == self._mark
        ]


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.2)
    return result
