"""Every case whose right values are known, and what each method gives for them."""

import math

from validation.closed_forms import CLOSED_FORMS, SOLVABLE_FORMS
from validation.logistics import LOGISTICS, SOLVABLE_LOGISTICS
from validation.maintenance import MAINTENANCE, SOLVABLE_MAINTENANCE
from validation.plants import PLANTS
from validation.production import PRODUCTION, SOLVABLE_PRODUCTION
from validation.references import REFERENCES, SOLVABLE_REFERENCES

CASES = PLANTS | REFERENCES | CLOSED_FORMS | LOGISTICS | PRODUCTION | MAINTENANCE
SOLVABLE = PLANTS | SOLVABLE_FORMS | SOLVABLE_REFERENCES | SOLVABLE_LOGISTICS
SOLVABLE |= SOLVABLE_PRODUCTION | SOLVABLE_MAINTENANCE


def estimates(name):
    """For each right value: the solver's row or None, the kernel's, and the two rough runs'."""
    case = CASES[name]
    results = [case.solve() if name in SOLVABLE else None, case.by_kernel()]
    results += map(case.roughly, ["simpy", "numba"])
    return [
        [None if result is None else result[right.key] for result in results]
        for right in case.rights
    ]


def have_same_digits(first, second):
    return math.isclose(first.value, second.value, rel_tol=1e-8, abs_tol=1e-12)
