"""The butteroil paper's six tables: A(t) for 30 settings at 12 times (Mehta, Singh and Sharma)."""

import csv
from pathlib import Path

import simrel

#: The paper prints four decimals, from a numerical integration of its own.
TOLERANCE = 7e-5


def differences():
    """Each published entry less the exact one."""
    found = []
    with Path(__file__).with_name("butteroil-tables.csv").open() as file:
        for row in csv.DictReader(file):
            result = simrel.solve("butteroil", only="mission", set={row["key"]: float(row["rate"])})
            found += [
                float(row[f"day_{day}"]) - result["point_availability", "system", day].value
                for day in range(30, 361, 30)
            ]
    return found
