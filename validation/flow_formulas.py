"""Closed forms for two machines with a buffer, and for generators that face a varying load."""

import math
from functools import reduce

import numpy as np
from scipy import integrate


def two_machines(failure_rates, repair_rates, size, wear):
    """Both have a speed of 1. This is the fluid model of Wijngaard, and of Gershwin and Schick.

    Between empty and full, the density of the level is exponential, and is the same whichever
    one machine is down.
    """
    (p1, p2), (r1, r2) = failure_rates, repair_rates
    failing, mending = p1 + p2, r1 + r2
    growth = p2 * mending / failing + r1 * failing / mending - p1 - r2
    both_up, both_down = mending / failing, failing / mending

    def density(level):
        return math.exp(growth * level - max(0, growth * size))

    def at_end(level, repair_rate, idle_failure_rate):
        """The chances that one machine holds the other back, that both are up, and neither."""
        up = repair_rate / failing
        down = idle_failure_rate / mending if wear == "time" else 0
        held = density(level) / (idle_failure_rate * up + repair_rate * down)
        return held * np.array([1, up, down])

    empty, full = at_end(0, r1, p2), at_end(size, r2, p1)
    between = integrate.quad(density, 0, size)[0]
    content = integrate.quad(lambda level: level * density(level), 0, size)[0]
    states = 2 + both_up + both_down
    total = states * between + empty.sum() + full.sum()
    return {
        "throughput": ((1 + both_up) * between + empty[1] + full[1]) / total,
        "level": (states * content + size * full.sum()) / total,
        "empty": empty.sum() / total,
        "full": full.sum() / total,
        "starved": empty[0] / total,
        "blocked": full[0] / total,
    }


def adequacy(units, loads, step):
    """Independent units, each a whole capacity with its mean life and repair, by convolution."""
    loads = np.asarray(loads, float)

    def chances(some):
        """By capacity."""
        each = (
            [down, *[0] * (size - 1), life] / np.float64(life + down) for size, life, down in some
        )
        return reduce(np.convolve, each, np.ones(1))

    def below(weights, limits):
        sums = np.append(0, np.cumsum(weights))
        return sums[np.clip(np.ceil(limits), 0, len(weights)).astype(int)]

    whole = chances(units)
    short = below(whole, loads)
    lost = loads * short - below(whole * np.arange(len(whole)), loads)
    # A spell begins when the load rises, or when a unit fails that was needed.
    spells = np.maximum(0, short - np.roll(short, 1)).mean() / step
    for at, (size, life, down) in enumerate(units):
        others = chances(units[:at] + units[at + 1 :])
        spells += (below(others, loads) - below(others, loads - size)).mean() / (life + down)
    return {
        "shortfall_probability": short.mean(),
        "lost_output": lost.mean(),
        "shortfall_frequency": spells,
    }


def tank_is_empty(failing, mending, filling, size):
    """The share of the time. It fills at that pace while its source is up, and else drains at 1."""
    growth, ratio = mending - failing / filling, failing / mending / filling
    return failing / (failing + mending) * (1 - ratio) / (np.exp(growth * size) - ratio)
