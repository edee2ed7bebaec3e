"""For processes that run the kernel's source uncompiled, with `NUMBA_DISABLE_JIT=1`."""

import numpy as np


def quicken_rows():
    """NumPy finds a field of a row far sooner as an item than as an attribute."""
    item = np.void.__getitem__

    def read(row, name):
        try:
            return item(row, name)
        except (KeyError, ValueError):
            return np.void.__getattribute__(row, name)

    np.record.__getattribute__, np.record.__setattr__ = read, np.void.__setitem__
