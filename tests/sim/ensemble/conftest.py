import json
import os
import subprocess
import sys
import time

import pytest

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)
    return found


class Cluster:
    """A scheduler and workers as a user starts them: each a process with a folder of its own, on loopback."""

    wait_for = staticmethod(wait_for)

    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.kill()
            process.wait()

    def start_scheduler(self):
        card = self.folder / "scheduler.json"
        process = self._start("scheduler", "dask_scheduler", "--port", "0", "--scheduler-file", card)
        wait_for(lambda: card.exists() and card.read_text(encoding="utf-8").rstrip().endswith("\n}"))
        self.address = json.loads(card.read_text(encoding="utf-8"))["address"]
        return process

    def start_worker(self, name, *words):
        return self._start(name, "dask_worker", self.address, "--no-nanny", "--nthreads", "1", "--name", name, *words)

    def client(self):
        from distributed import Client

        return Client(self.address, set_as_default=False)

    def _start(self, name, module, *words):
        home = self.folder / name
        home.mkdir()
        environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(home))
        environment["PYTHONHASHSEED"] = str(len(self.processes) + 1)
        local = LOOPBACK[2:] if "--listen-address" in words else LOOPBACK
        command = [sys.executable, "-m", f"distributed.cli.{module}", *map(str, words), *local]
        with (home / "output.txt").open("wb") as output:
            self.processes.append(subprocess.Popen(command, cwd=home, env=environment, stdout=output, stderr=output))
        return self.processes[-1]


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    """With one worker, which outlasts every test."""
    pytest.importorskip("distributed")
    with Cluster(tmp_path_factory.mktemp("cluster")) as started:
        started.start_scheduler()
        started.start_worker("steady")
        with started.client() as client:
            client.wait_for_workers(1, timeout=120)
        yield started


@pytest.fixture
def own_cluster(tmp_path_factory):
    pytest.importorskip("distributed")
    with Cluster(tmp_path_factory.mktemp("cluster")) as unstarted:
        yield unstarted
