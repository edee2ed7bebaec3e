"""Which releases of numba can compile the kernel, and what to say when one cannot.

The kernel uses parts of numba that are not public, so any new release may break it.
"""

import contextlib
import re
import sys
from collections.abc import Iterator
from importlib import metadata

from simrel.errors import ScenarioError

#: The first and the last release that have been run. A later one is given its chance.
OLDEST, NEWEST = (0, 66), (0, 68)


class EngineUnavailableError(ScenarioError):
    """The compiled engine cannot be used on this machine."""


def check_version(version: str) -> None:
    """An older numba would abort the process, so it must not be tried."""
    found = re.match(r"(\d+)\.(\d+)", version)
    if found and (int(found[1]), int(found[2])) < OLDEST:
        raise _unavailable(f"numba {version} is too old for the compiled engine")


@contextlib.contextmanager
def failure_explained() -> Iterator[None]:
    """Around the import or the compiling of the kernel, where numba may raise anything."""
    try:
        yield
    except EngineUnavailableError:
        raise
    except Exception as error:
        raise _unavailable(
            f"the compiled engine cannot be built with {_installed()} ({_gist(error)})"
        ) from error


def _unavailable(cause: str) -> EngineUnavailableError:
    oldest, newest = (f"{major}.{minor}" for major, minor in (OLDEST, NEWEST))
    wanted = f"numba>={oldest},<{NEWEST[0]}.{NEWEST[1] + 1}"
    return EngineUnavailableError(
        f"{cause}. It works with numba {oldest} to {newest}; to get one, run: "
        f'python -m pip install "{wanted}". Or add --engine simpy, which needs no numba but is '
        "far slower"
    )


def _installed() -> str:
    if version := getattr(sys.modules.get("numba"), "__version__", None):
        return f"numba {version}"
    try:
        return f"numba {metadata.version('numba')}"
    except metadata.PackageNotFoundError:
        return "no numba installed"


def _gist(error: Exception) -> str:
    """numba's messages run to pages, in colour, and begin with the steps of its pipeline."""
    lines = re.sub(r"\x1b\[\d*m", "", str(error)).splitlines()
    first = next((line for line in lines if line.strip() and not line.startswith("Failed in ")), "")
    return f"{type(error).__name__}: {first.strip()[:200]}".removesuffix(": ")
