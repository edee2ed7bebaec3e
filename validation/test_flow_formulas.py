"""The formulas for buffers and loads, against the values that were worked out separately."""

import numpy as np
import pytest

from validation import production


@pytest.mark.parametrize(("line", "values"), production.TWO_MACHINES.items())
def test_two_machines(line, values):
    throughput, level, *_ = production.rights_of_two_machines(*line)
    assert (f"{throughput.value:.6f}", f"{level.value:.4f}") == values


def test_the_ieee_load_year():
    loads = np.loadtxt(production.RTS_LOAD, delimiter=",", skiprows=1)[:, 1]
    rates = production.adequacy(production.RTS_UNITS, loads)
    amounts = {measure: rate * len(loads) for measure, rate in rates.items()}
    assert amounts == pytest.approx(production.RTS_YEAR, rel=3e-7)
