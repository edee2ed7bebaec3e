"""Plots, in colours that the colour-blind can tell apart. Importing this loads matplotlib."""

import contextlib
import os
import sys


def _load_matplotlib() -> None:
    """It refuses to load if MPLBACKEND names a backend that it lacks, as under Jupyter.

    These plots need no backend. A usable one is still set, for the user's own.
    """
    if "matplotlib" in sys.modules or not (backend := os.environ.get("MPLBACKEND")):
        return
    del os.environ["MPLBACKEND"]
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with contextlib.suppress(ValueError, RuntimeError):
        matplotlib.rcParams["backend"] = backend


_load_matplotlib()
