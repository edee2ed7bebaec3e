import pytest

from simrel import Estimate
from simrel.report import digits


@pytest.mark.parametrize(
    ("numbers", "whole", "right"),
    [
        ((154.1542, 152.61, 155.72), None, ("154.2", "152.6 to 155.8")),
        ((154.1542, 146.1, 162.3), None, ("154", "146 to 163")),
        ((76612.0, 76240.0, 77020.0), None, ("76,600", "76,200 to 77,100")),
        ((3.21e-9, 3.11e-9, 3.32e-9), None, ("3.21e-9", "3.11e-9 to 3.32e-9")),
        ((3.92e-15, 3.78e-15, 4.08e-15), 1, ("3.92e-15", "3.78e-15 to 4.08e-15")),
        ((-12.34, -13.1, -11.6), None, ("-12.3", "-13.1 to -11.6")),
        ((5200.0, 930.0, 210000.0), None, ("5,000", "900 to 210,000")),
        ((0.99999912, 0.9999990, 0.9999992), 1, ("0.99999912", "0.99999900 to 0.99999920")),
        ((0.999999, 0.99995, 0.9999999), 1, ("0.999999", "0.999950 to 1.000000")),
        ((1.0, 0.9999631, 1.0), 1, ("", "at least 0.999963")),
        ((1.003, 0.998, 1.008), 1, ("1.003", "0.998 to 1.008")),
        ((0.0, 0.0, 0.03689), None, ("", "at most 0.037")),
        ((None, 45678.0, None), None, ("", "at least 45,000")),
        ((None, None, None), None, ("", "unknown")),
        ((0.8666666666, 0.8666666666, 0.8666666666), 1, ("0.866667", "exact")),
        ((1 - 1.234e-9,) * 3, 1, ("0.99999999877", "exact")),
    ],
)
def test_the_digits_follow_the_interval_which_is_rounded_outwards(numbers, whole, right):
    assert digits.written(Estimate("mtsf", "system", None, *numbers), whole=whole) == right
