import csv
import os
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

import sim
from sim.ensemble import run_ensemble
from sim.ensemble.errors import ClusterError
from sim.ensemble.running import Watcher
from sim.ensemble.study import plan
from tests.sim.ensemble.listening import Listener

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")  # comes with distributed


def frozen_mid_run(process, home):
    """Leaves the process suspended if it has committed some years of a member, but not the last."""

    def is_mid_run():
        try:
            years = [log.read_bytes().count(b'"YearCommitted"') for log in home.glob("heatlog-*/events.jsonl")]
        except OSError:
            return False
        return any(0 < count < 8 for count in years)

    if not is_mid_run():
        return False
    process.suspend()
    return is_mid_run() or process.resume()


def test_with_a_worker_killed_mid_run_every_log_equals_a_plain_runs(cluster, tmp_path):
    victim, listener = psutil.Process(cluster.start_worker("victim").pid), Listener()
    with cluster.client() as client:
        client.wait_for_workers(2, timeout=120)
    study = {"seeds": 3, "vary": ["carbon.price_usd_t=0,{2025: 50, 2035: 200}"], "settings": ["seed=7"]}
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(
            run_ensemble, "tiny", **study, scheduler=cluster.address, out=tmp_path / "study", watcher=listener
        )
        cluster.wait_for(lambda: frozen_mid_run(victim, cluster.folder / "victim"))
        victim.kill()
        ensemble = running.result()

    assert ensemble.errors == {}
    assert any("has gone" in notice for notice in listener.notices)
    members = ensemble.frame("members")
    assert list(members.seed) == [7, 8, 9, 7, 8, 9]
    assert members.digest.nunique() == 6
    for row in members.to_dict("records"):
        settings = [f"carbon.price_usd_t={row['vary.carbon.price_usd_t']}"]
        plain = sim.run("tiny", seed=row["seed"], settings=settings, out=tmp_path / row["member"], report=False)
        assert row["digest"] == plain.digest
        for file in (plain.log, *plain.folder.glob("*.csv")):
            assert (ensemble.folder / row["folder"] / file.name).read_bytes() == file.read_bytes()


def test_a_failed_member_is_listed_and_the_rest_are_kept_and_it_alone_runs_again(cluster, cli, tmp_path):
    def break_seed(seed):
        from sim.engine.running import start
        from sim.ensemble import worker

        def failing(scenario, *rest):
            if scenario.seed == seed:
                raise ArithmeticError("<b>no optimum</b>")
            return start(scenario, *rest)

        worker.start = failing

    words = "ensemble", "tiny", "--seeds", 3, "--until", 2026, "--scheduler", cluster.address, "--out", tmp_path
    with cluster.client() as client:
        client.run(break_seed, 43)
        try:
            code, out, err = cli(*words)
        finally:
            client.run(break_seed, None)

    assert code == 1
    assert "1 of 3 members failed" in out and "v1-seed43 FAILED" in err
    with (tmp_path / "members.csv").open(encoding="utf-8") as file:
        rows = [(row["status"], row["error"], bool(row["steel_mt"])) for row in csv.DictReader(file)]
    good = "finished", "", True
    assert rows == [good, ("failed", "ArithmeticError: <b>no optimum</b>", False), good]
    with (tmp_path / "percentiles.csv").open(encoding="utf-8") as file:
        assert next(csv.DictReader(file))["members"] == "2"
    assert "&lt;b&gt;no optimum" in (tmp_path / "report.html").read_text(encoding="utf-8")

    code, _, err = cli(*words)
    assert code == 0 and "2 finished already, 1 to run" in err


def test_only_a_few_members_are_in_flight_however_many_wait(cluster):
    from sim.ensemble.dispatching import dispatch

    members = plan("tiny", seeds=10_000, vary=(), until=2025, settings=(), fleet=()).members()
    with cluster.client() as client:
        ended = dispatch(client, members, True, print)
        for _ in range(3):
            next(ended)
        assert len(client.futures) <= len(client.nthreads())


def test_a_member_whose_files_do_not_arrive_runs_again(cluster, tmp_path, monkeypatch):
    result, listener = distributed.Future.result, Listener()

    def late_once(future, timeout):
        monkeypatch.setattr(distributed.Future, "result", result)
        raise TimeoutError

    monkeypatch.setattr(distributed.Future, "result", late_once)
    ensemble = run_ensemble("tiny", seeds=1, until=2025, scheduler=cluster.address, out=tmp_path, watcher=listener)
    assert list(ensemble.frame("members").status) == ["finished"]
    assert listener.notices == ["The files of v1-seed42 did not arrive, so it runs again."]


def test_a_local_cluster_with_no_workers_left_is_not_waited_for_without_end(monkeypatch):
    from sim.ensemble.cluster import local_cluster
    from sim.ensemble.dispatching import dispatch

    monkeypatch.setattr("sim.ensemble.dispatching.PATIENCE_S", 0.5)
    members = plan("tiny", seeds=1, vary=(), until=2025, settings=(), fleet=()).members()
    with local_cluster(0) as client, pytest.raises(ClusterError, match="did not come back"):
        next(dispatch(client, members, True, print))


def test_a_worker_keeps_no_model_from_one_member_to_the_next(cluster, tmp_path):
    def models():
        import gc

        return sum(type(thing).__name__ == "World" for thing in gc.get_objects())

    run_ensemble("tiny", seeds=2, until=2025, scheduler=cluster.address, out=tmp_path)
    with cluster.client() as client:
        assert set(client.run(models).values()) == {0}


def test_workers_with_other_versions_are_refused(cluster, cli, tmp_path, monkeypatch):
    from sim.ensemble import cluster as dask_side

    other = dask_side.versions() | {"highspy": "0.0.1"}
    monkeypatch.setattr(dask_side, "versions", lambda: other)
    words = "ensemble", "tiny", "--seeds", 1, "--scheduler", cluster.address, "--out", tmp_path / "study"
    code, _, err = cli(*words)
    assert code == 2 and "The worker at tcp://127.0.0.1" in err and "not 0.0.1" in err
    assert not (tmp_path / "study").exists()

    monkeypatch.setattr("sim.ensemble.dispatching.versions", lambda: other)
    monkeypatch.setattr(dask_side, "_check_workers", lambda client: None)  # as for a worker that joins later
    code, _, err = cli(*words)
    assert code == 2 and "A worker has highspy" in err
    assert not (tmp_path / "study" / "members").exists()


def test_a_study_waits_for_workers_and_stops_if_the_scheduler_is_lost(own_cluster, tmp_path):
    scheduler, listener = own_cluster.start_scheduler(), Listener()
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(
            run_ensemble, "tiny", seeds=1, scheduler=own_cluster.address, out=tmp_path, watcher=listener
        )
        own_cluster.wait_for(lambda: listener.notices or running.done())
        scheduler.kill()
        with pytest.raises(ClusterError, match="scheduler was lost"):
            running.result()
    assert listener.notices == ["The cluster has no workers. Waiting for one to join."]


@pytest.mark.parametrize(("scheme", "listens"), [("tcp", False), ("tcp", True), ("http", False), ("tls", False)])
def test_an_unreachable_scheduler_is_one_clear_error(cli, tmp_path, monkeypatch, scheme, listens):
    monkeypatch.setattr("sim.ensemble.cluster.CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
        address = f"{scheme}://127.0.0.1:{silent.getsockname()[1]}"
        code, out, err = cli("ensemble", "tiny", "--seeds", 1, "--scheduler", address, "--out", tmp_path / "study")
    assert (code, out) == (2, "")
    assert err.startswith(f"error: --scheduler {address}: no Dask scheduler answers") and err.count("\n") == 1
    assert not (tmp_path / "study").exists()


def test_the_local_cluster_keeps_to_loopback_and_one_thread(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    me, environment, seen = psutil.Process(), dict(os.environ), {}
    others = set(me.children(recursive=True))
    sockets = {c.laddr for c in me.net_connections()}

    class Inspector(Watcher):
        def ended(self, member, error):
            children = set(me.children(recursive=True)) - others
            connections = [c for process in (me, *children) for c in process.net_connections()]
            seen["hosts"] = {end.ip for c in connections if c.laddr not in sockets for end in (c.laddr, c.raddr) if end}
            seen["threads"] = {c.environ()["OPENBLAS_NUM_THREADS"] for c in children if c.net_connections()}

    ensemble = run_ensemble("tiny", seeds=1, until=2026, out=tmp_path / "study", watcher=Inspector())
    assert seen == {"hosts": {"127.0.0.1"}, "threads": {"1"}}
    assert dict(os.environ) == environment
    plain = sim.run("tiny", until=2026, out=tmp_path / "plain", report=False)
    assert (ensemble.folder / "members" / "v1-seed42" / "events.jsonl").read_bytes() == plain.log.read_bytes()
