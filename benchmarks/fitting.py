"""CPU time and peak memory of `simrel.fit` on a large, unsorted log with day-first dates."""

import argparse
import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas

import simrel

ROWS_PER_ASSET = 2000


def write_log(path, rows):
    rng, shape = np.random.default_rng(1), (rows // ROWS_PER_ASSET, ROWS_PER_ASSET)
    repairs = rng.lognormal(1, 0.7, shape)
    ends = (60 * rng.weibull(2, shape) + repairs).cumsum(axis=1)
    columns = {"Asset": np.repeat([f"P{number}" for number in range(shape[0])], ROWS_PER_ASSET)}
    for name, hours in [("Start", ends - repairs), ("End", ends)]:
        times = pandas.Timestamp("2005") + pandas.to_timedelta(hours.ravel(), unit="h")
        columns[name] = times.strftime("%d/%m/%Y %H:%M:%S")
    pandas.DataFrame(columns).sample(frac=1, random_state=1).to_csv(path, index=False)


def measure(path):
    start = time.process_time()
    pandas.read_csv(path)
    middle = time.process_time()
    simrel.fit(path)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return middle - start, time.process_time() - middle, megabytes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            pool.apply(write_log, [path, parser.parse_args().rows])
            reading, fitting, megabytes = pool.apply(measure, [path])
    print(f"{fitting:.1f} s, {fitting / reading:.0f} times pandas' read_csv; {megabytes:.0f} MB")


if __name__ == "__main__":
    main()
