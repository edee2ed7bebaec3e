"""Random streams, one for each seed, replication, name and purpose.

A stream is a splitmix64 sequence whose start is a hash of those four. The kernel has its own
copy of the arithmetic in `kernel/schedule/draws.py`.
"""

import hashlib
from collections.abc import Iterator
from functools import lru_cache

from simrel.model.jobs import Activity

STEP = 0x9E3779B97F4A7C15
FIRST_MULTIPLIER = 0xBF58476D1CE4E5B9
SECOND_MULTIPLIER = 0x94D049BB133111EB
_MASK = 2**64 - 1

#: The time until an activity falls due: a life, a task's age, or a switch's delay.
DUE = "due"
#: The length of its job.
JOB = "job"
#: Whether a standby member starts, or an inspection detects.
START = "start"


def stream_key(activity: Activity, purpose: str) -> int:
    return _hash("\0".join((*activity.stream, purpose)))


def delay_key(name: str) -> int:
    """For a store's lead times, or a crew's call-outs."""
    return _hash(f"{name}\0\0delay")


def replication_key(seed: int, replication: int) -> int:
    return mix(mix(seed + STEP) + STEP * replication)


def uniforms(seed: int, replication: int, key: int) -> Iterator[float]:
    """Numbers strictly between 0 and 1, for which `1 - u` is exact."""
    state = mix(replication_key(seed, replication) ^ key)
    while True:
        state += STEP
        yield uniform(state)


def uniform(state: int) -> float:
    return ((mix(state) >> 12) + 0.5) * 2.0**-52


@lru_cache(maxsize=4096)
def _hash(name: str) -> int:
    digest = hashlib.blake2b(name.encode(errors="surrogatepass"), digest_size=8).digest()
    return int.from_bytes(digest, "little")


def mix(bits: int) -> int:
    bits &= _MASK
    bits = ((bits ^ (bits >> 30)) * FIRST_MULTIPLIER) & _MASK
    bits = ((bits ^ (bits >> 27)) * SECOND_MULTIPLIER) & _MASK
    return bits ^ (bits >> 31)
