"""The orders of magnitude that steer forced failures."""

import math

import numpy as np

from simrel.engines.forcing import RoughTimes
from simrel.estimation.unseen.lasting_states import lasting_states
from simrel.model.plant import Plant

#: Ages are taken to be mixed after so many lives.
_LIVES = 4


def rough_times(plant: Plant, horizon: float | None) -> RoughTimes:
    states = lasting_states(plant)
    means, jobs = states.means, plant.job_types
    outages = np.maximum(means.away, states.outages.work) + states.outages.undetected / 2
    outages = np.where([job.is_never_mended for job in jobs], math.inf, outages)
    lives = [
        1 / rate
        for job, rate in zip(jobs, means.due_rate, strict=True)
        if rate and (job.every or (job.life and not job.life.memoryless))
    ]
    # What is never mended stays down, by any measure that could matter.
    outages = np.minimum(outages, horizon or 1 / means.due_rate[means.due_rate > 0].min(initial=1))
    return RoughTimes(
        tuple(means.due_rate.tolist()), tuple(outages.tolist()), _LIVES * max(lives, default=0.0)
    )
