"""Each fault on a real scheduler with real workers, all on loopback."""

import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from sim.ensemble import run_ensemble
from sim.ensemble.errors import ClusterError
from tests.sim.ensemble.listening import Listener

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")


@pytest.fixture
def study(own_cluster, tmp_path, monkeypatch):
    """Runs a small ensemble once that many workers have joined; `study.notices` has what it said."""
    monkeypatch.setattr("sim.ensemble.roster.ANSWER_S", 4)
    monkeypatch.setattr("sim.ensemble.dispatching.PAUSED_S", 0.5)
    own_cluster.scheduler, listener = own_cluster.start_scheduler(), Listener()

    def run(seeds=6):
        return run_ensemble(
            "tiny", seeds=seeds, until=2025, scheduler=own_cluster.address, out=tmp_path, watcher=listener
        )

    run.notices = listener.notices
    return run


def joined(cluster, count):
    """The workers' addresses, by name."""
    with cluster.client() as client:
        cluster.wait_for(lambda: len(client.scheduler_info()["workers"]) == count)
        return {worker["name"]: address for address, worker in client.scheduler_info()["workers"].items()}


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_a_worker_that_cannot_write_is_named_and_dropped_and_no_member_fails(own_cluster, study):
    processes = {name: own_cluster.start_worker(name) for name in ("full", "sound")}
    addresses = joined(own_cluster, 2)
    psutil.Process(processes["full"].pid).rlimit(psutil.RLIMIT_FSIZE, (1000, 1000))
    assert study().errors == {}
    (notice,) = study.notices
    assert addresses["full"] in notice and "File too large" in notice

    processes["sound"].kill()
    joined(own_cluster, 1)
    with pytest.raises(ClusterError, match=r"no worker is left.*File too large"):
        study(seeds=7)


def test_paused_workers_are_named_and_not_waited_for_without_end(own_cluster, study, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__WORKER__MEMORY__SPILL", "False")
    own_cluster.start_worker("cramped", "--memory-limit", "30MB")
    address = joined(own_cluster, 1)["cramped"]
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(study, 2)
        own_cluster.wait_for(
            lambda: any(f"{address} is paused at the memory" in x for x in study.notices) or running.done()
        )
        sound = own_cluster.start_worker("sound")
        assert running.result().errors == {}

    sound.kill()
    joined(own_cluster, 1)
    monkeypatch.setattr("sim.ensemble.dispatching.PATIENCE_S", 1)
    with pytest.raises(ClusterError, match=r"no worker is running.*memory limit"):
        study(seeds=3)


def test_a_worker_that_the_scheduler_cannot_reach_is_named_and_given_nothing(own_cluster, study):
    with socket.socket() as shut:  # bound and not listening, so nothing else can answer there
        shut.bind(("127.0.0.1", 0))
        contact = f"tcp://127.0.0.1:{shut.getsockname()[1]}"
        own_cluster.start_worker(
            "hidden", "--listen-address", f"tcp://127.0.0.1:{free_port()}", "--contact-address", contact
        )
        own_cluster.start_worker("sound")
        joined(own_cluster, 2)
        assert study().errors == {}
    (notice,) = study.notices
    assert contact in notice and "cannot reach it" in notice


def test_files_that_never_arrive_are_not_asked_for_without_end(own_cluster, study, monkeypatch):
    def late(future, timeout):
        raise TimeoutError

    own_cluster.start_worker("mute")
    joined(own_cluster, 1)
    monkeypatch.setattr(distributed.Future, "result", late)
    with pytest.raises(ClusterError, match="its files do not arrive"):
        study(seeds=1)
    assert sum("runs again" in notice for notice in study.notices) == 2


def test_a_frozen_worker_and_then_a_frozen_scheduler_hold_nothing_up_for_long(own_cluster, study):
    frozen, _ = own_cluster.start_worker("frozen"), own_cluster.start_worker("sound")
    address = joined(own_cluster, 2)["frozen"]
    psutil.Process(frozen.pid).suspend()
    assert study(seeds=2).errors == {} and address in study.notices[0]

    from sim.ensemble.roster import statuses

    with own_cluster.client() as client:
        psutil.Process(own_cluster.scheduler.pid).suspend()
        try:
            with pytest.raises(ClusterError, match="did not answer within"):
                statuses(client)
        finally:
            psutil.Process(own_cluster.scheduler.pid).resume()
