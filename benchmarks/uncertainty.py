"""The time of `simrel uncertainty` with every law in doubt, over that of one `simrel run`."""

import argparse
import statistics

from timing import heading, in_turns, ratio, row

import simrel


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--scenario", default="waterworks")
    parser.add_argument("--threads", type=int, nargs="+", default=[1, 2])
    arguments = parser.parse_args()
    scenario = simrel.load(arguments.scenario)
    simrel.simulate(scenario, max_events=1e5, quiet=True)
    heading("Threads", "Run, s", "Uncertainty, s", "Ratio", "Draws", "Points known to")
    for threads in arguments.threads:
        asked = {"threads": threads, "quiet": True}
        seconds, found = in_turns(
            arguments.rounds,
            run=lambda asked=asked: simrel.simulate(scenario, **asked),
            study=lambda asked=asked: simrel.uncertainty(scenario, error_factor=2, **asked),
        )
        row(
            str(threads),
            *(f"{statistics.median(each):.1f}" for each in seconds.values()),
            ratio(seconds["study"], seconds["run"]),
            str(found["study"].draws),
            f"{found['study'].accuracy:.0%}",
        )


if __name__ == "__main__":
    main()
