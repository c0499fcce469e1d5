import os
import signal
import socket

import pytest

from core.batch import cluster
from core.batch.plan import plan
from core.batch.running import run_batch
from core.batch.tables import TABLES
from tests.cohorts import write_night
from tests.command_line import veglia

distributed = pytest.importorskip("distributed")

LOOPBACK = "127.0.0.1"


def test_a_cluster_that_loses_a_worker_gives_the_tables_of_a_local_run(tmp_path):
    for seed in range(8):
        write_night(tmp_path / "in", f"night{seed}", 0.8 + seed / 20, seed)
    (tmp_path / "in" / "bad.edf").write_bytes(b"\x00\x01")
    assert veglia("batch", tmp_path / "in", "--out", tmp_path / "local", "--jobs", 2).status == 2
    killed = []
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host=LOOPBACK,
        dashboard_address=f"{LOOPBACK}:0",
        worker_dashboard_address=f"{LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=tmp_path / "dask",
    ) as own:

        def kill_a_busy_worker(outcome):
            busy = [address for address, w in own.scheduler.workers.items() if w.processing]
            if outcome.record and busy and not killed:
                killed.append(next(n.pid for n in own.workers.values() if n.worker_address in busy))
                os.kill(killed[0], getattr(signal, "SIGKILL", signal.SIGTERM))

        nights, out = plan(tmp_path / "in"), tmp_path / "cluster"
        outcomes = run_batch(nights, out, None, own.scheduler_address, kill_a_busy_worker)
    assert killed
    assert [outcome.night.name for outcome in outcomes if outcome.problem] == ["bad"]
    for name in TABLES:
        assert (out / name).read_bytes() == (tmp_path / "local" / name).read_bytes()


def test_a_scheduler_that_is_not_there(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 0.2)
    write_night(tmp_path / "in", "a")
    with socket.socket() as taken:  # ours, and not listening
        taken.bind((LOOPBACK, 0))
        address = f"tcp://{LOOPBACK}:{taken.getsockname()[1]}"
        result = veglia("batch", tmp_path / "in", "--out", tmp_path / "out", "--scheduler", address)
    assert result.status == 2
    assert f"No Dask scheduler answers at {address}" in result.stderr
