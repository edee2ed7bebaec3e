"""On real Dask clusters, on loopback."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from unittest import mock

import pytest
from distributed import Client, LocalCluster
from scipy import stats

import simrel
from simrel.estimation.cluster import connecting
from tests.plants import markov, single

ON_LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **ON_LOOPBACK) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_every_command_gives_the_digits_of_a_local_run(client):
    worn = {"failure": stats.fisk(3, scale=50), "repair": {"mean": 5}, "restores": 0.5}
    rare = single(markov(1e4, 10, count=3, needed=1))
    calls = [
        lambda **where: simrel.simulate("waterworks", max_events=1e6, **where),
        lambda **where: simrel.simulate(single(worn), engine="simpy", max_events=5000, **where),
        lambda **where: simrel.compare("cable-plant", precision=0.1, **where),
        lambda **where: simrel.sweep("two-pumps", "crews.fitter.size=1,2", precision=0.1, **where),
        lambda **where: simrel.rank("three-unit-standby", precision=0.1, **where),
        lambda **where: simrel.simulate(rare, horizon=1000, precision=0.1, rare="on", **where),
        lambda **where: simrel.optimise(
            "two-pumps",
            "crews.fitter.size=1,2",
            minimise="mdt",
            max_events=4e6,
            precision=1e-3,
            **where,
        ),
        lambda **where: simrel.uncertainty(
            single(worn), error_factor=2, draws=32, max_events=5e4, only="mtsf", **where
        ),
    ]
    for call, cluster in zip(
        calls, [client.scheduler.address] + [client] * (len(calls) - 1), strict=True
    ):
        assert call(cluster=cluster).to_dict() == call().to_dict()
    assert client.status == "running"


def test_a_worker_that_is_killed_in_mid_run_changes_nothing(client):
    asked = {"precision": 0.002, "only": ["long-run", "mtsf"]}
    [victim, _], killed = client.run(os.getpid).items(), threading.Event()

    def kill_once_it_is_at_work():
        while not (killed.is_set() or client.processing().get(victim[0])):
            time.sleep(0.002)
        if not killed.is_set():
            os.kill(victim[1], 9)
            killed.set()

    def progress(_, part, spent, expected):
        if spent > 1e6 and not killer.ident:
            killer.start()

    killer = threading.Thread(target=kill_once_it_is_at_work, daemon=True)
    with mock.patch("simrel.report.progress.ProgressDisplay.progress", progress):
        remote = simrel.simulate("two-pumps", cluster=client, **asked)
    was_killed = killed.is_set()
    killed.set()
    assert was_killed
    assert remote.to_dict() == simrel.simulate("two-pumps", **asked).to_dict()
    client.wait_for_workers(2)


def test_a_worker_on_another_version_is_refused(client):
    def pretend(version):
        import simrel

        simrel.__version__ = version

    client.run(pretend, "0.0.1")
    try:
        with pytest.raises(simrel.ScenarioError, match=r"has simrel 0\.0\.1.*install the same"):
            simrel.simulate("two-pumps", cluster=client)
        with (
            mock.patch.object(connecting, "_check"),
            pytest.raises(simrel.ScenarioError, match=r"has joined has simrel 0\.0\.1"),
        ):
            simrel.simulate("two-pumps", cluster=client)
    finally:
        client.run(pretend, simrel.__version__)


def test_a_scheduler_that_does_not_answer_or_has_no_workers(monkeypatch):
    monkeypatch.setattr(connecting, "_ANSWER_WITHIN", 1)
    monkeypatch.setattr(connecting, "_WORKER_WITHIN", 0.2)
    with socket.socket() as ours:
        # It is bound, so nobody else has it, but does not listen.
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(simrel.ScenarioError, match="no Dask scheduler answers"):
            simrel.simulate("two-pumps", cluster=f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    with (
        LocalCluster(n_workers=0, **ON_LOOPBACK) as empty,
        pytest.raises(simrel.ScenarioError, match="has no workers"),
    ):
        simrel.simulate("two-pumps", cluster=empty.scheduler_address)
    with pytest.raises(simrel.ScenarioError, match="must be `local`"):
        simrel.simulate("two-pumps", cluster=4)


@pytest.mark.parametrize(
    "address", ["", "127.0.0.1", "tcp://127.0.0.1:abc", "tcp://127.0.0.1:99999"]
)
def test_an_address_that_is_malformed(address):
    with pytest.raises(simrel.ScenarioError, match="with the port"):
        simrel.simulate("two-pumps", cluster=address)


def test_the_command_starts_its_own_cluster():
    command = ["run", "cable-plant", "--cluster", "local", "--threads", "2", "--format", "json"]
    done = subprocess.run(
        [sys.executable, "-m", "simrel", *command], capture_output=True, text=True
    )
    assert done.stderr == ""
    assert json.loads(done.stdout) == simrel.simulate("cable-plant").to_dict()
