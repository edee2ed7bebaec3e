"""What a Dask cluster costs, measured on a local one, and the size of job that pays for it."""

import argparse
import statistics
import time

from distributed import Client, LocalCluster
from workloads import WORKLOADS

import simrel
from simrel.estimation.cluster.dispatching import ClusterWorkers
from simrel.estimation.run import workers_for
from simrel.estimation.settings import read_settings
from simrel.estimation.workers import Calls, ProgressListener
from simrel.model.building import build_plant

WORKERS = 2


def seconds(call, rounds):
    def once():
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(rounds))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--events", type=float, default=1e8)
    asked = parser.parse_args()
    plant = simrel.load(WORKLOADS["2 out of 3"])

    def run(**where):
        keys = {"only": "long-run", "precision": 1e-6, "max_events": asked.events}
        return simrel.simulate(plant, rare="off", **keys, **where)

    simrel.trace(plant, max_events=1)
    start = time.perf_counter()
    loopback = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(
            host="127.0.0.1", n_workers=WORKERS, threads_per_worker=1, **loopback
        ) as local,
        Client(local) as client,
    ):
        simrel.simulate(plant, only="long-run", precision=0.5, rare="off", cluster=client)
        print(f"Starting {WORKERS} workers and a first run: {time.perf_counter() - start:.1f} s")
        with workers_for(
            build_plant(plant), read_settings(plant, cluster=client), ProgressListener()
        ) as far:
            assert isinstance(far, ClusterWorkers)
            # Calls that do nothing, but claim to be so long that each is sent alone.
            idle = Calls("follow", [(0, [1])] * 200, 200, 1e9)
            trip = seconds(lambda: far.call("follow", 0, [1]), 5 * asked.rounds)
            each = seconds(lambda: list(far.map(idle)), asked.rounds) / idle.size
        print(f"A round trip: {1000 * trip:.1f} ms. Each further batch: {1000 * each:.1f} ms")
        ratios = [
            seconds(lambda: run(cluster=client), 1) / seconds(lambda: run(threads=WORKERS), 1)
            for _ in range(asked.rounds)
        ]
    print(
        f"Time for {asked.events:,.0f} events, over that of threads: "
        f"{statistics.median(ratios):.2f}"
    )


if __name__ == "__main__":
    main()
