"""Five published plant studies. Their right values come from each plant's Markov chain."""

import simrel
from validation.cases import Case, Right, by_name


def _cooking_oil(shift, values, published, remarks=()):
    rights = [
        Right(measure, value, published=printed)
        for measure, value, printed in zip(
            ("availability", "mtsf", "mtbf"), values, published, strict=True
        )
    ]
    scenario = simrel.load("cooking-oil", variant="base" if shift == 1 else f"shift{shift}")
    asked = {"only": ["long-run", "mtsf"]}
    return Case(f"Cooking-oil line, shift {shift}", scenario, rights, asked, remarks)


_COOKING_OIL = [
    _cooking_oil(
        1,
        ("0.879891", "31.6553", "35.9764"),
        published=("0.8799", "30.30", "274,940"),
        remarks=(
            "The paper's mean times to failure do not follow from its own rates.",
            "Its MTBFs are defined as the integral of A(t) to infinity, which diverges.",
        ),
    ),
    _cooking_oil(
        2,
        ("0.857823", "25.6960", "29.9549"),
        published=("0.8582", "23.09", "184,590"),
        remarks=("The paper's 0.8582 follows from rates rounded to three digits.",),
    ),
    _cooking_oil(3, ("0.869555", "26.4146", "30.3772"), published=("0.8696", "24.21", "190,670")),
]

# The paper's availability; the right availability, mut and mdt.
_WORKSTATIONS = {
    "kneading": ("0.946298", "0.946300", "20.000", "1.1349"),
    "forming": ("0.959534", "0.959534", "9.4886", "0.40015"),
    "proofing": ("0.992014", "0.992014", "105.71", "0.85099"),
    "baking": ("0.990273", "0.990273", "334.45", "3.2852"),
    "cooling": ("0.967487", "0.967486", "33.750", "1.1342"),
    "wrapping": ("0.983537", "0.983537", "38.760", "0.64879"),
    "system": ("0.84878", "0.848785", "4.4789", "0.79793"),
}
_CROISSANT = [
    Case(
        "Croissant line",
        simrel.load("croissant"),
        [
            *(
                Right("availability", row[1], of, published=row[0])
                for of, row in _WORKSTATIONS.items()
            ),
            *(Right("mut", row[2], of) for of, row in _WORKSTATIONS.items()),
            *(Right("mdt", row[3], of) for of, row in _WORKSTATIONS.items()),
            Right("unavailability", "0.00181073", "silo"),
            Right("unavailability", "0.0517932", "kneader"),
            Right("unavailability", "0.0000955762", "elevator"),
            Right("reliability", "0.79990", time=1),
            Right("reliability", "0.16760", time=8),
            Right("reliability", "0.0047081", time=24),
        ],
        {"only": ["long-run", "mission"]},
    ),
    Case(
        "Croissant line, where any failure stops all machines",
        simrel.load("croissant", variant="whole_line_stops"),
        [
            Right("availability", "0.856797", published="0.84878"),
            Right("mdt", "0.74859"),
            Right("maintainability", "0.77832", time=1, published="0.737"),
        ],
        {"only": "long-run"},
        (
            "This is the paper's theory, but its figure multiplies the workstations, as if each "
            "stopped alone.",
            "It takes the time to restore as one exponential with that mean. It is a mixture.",
        ),
    ),
]

# Busy share and job rate.
_CABLE_MODES = {
    "electrical": ("0.0134761", "0.00202893"),
    "electronic": ("0.0019477", "0.00037158"),
    "mechanical": ("0.0171543", "0.00233412"),
    "thermal": ("0.0046852", "0.00084871"),
}
_CABLE_RIGHTS = [
    Right("availability", "0.951103"),
    *(Right("busy", row[0], f"machine.{mode}") for mode, row in _CABLE_MODES.items()),
    *(Right("job_rate", row[1], f"machine.{mode}") for mode, row in _CABLE_MODES.items()),
    Right("mtsf", "172.4301"),
]
_CABLE_REPAIRS = {
    "electrical": {"law": "lognormal", "mean": 1 / 0.150557407, "cv": 1.5},
    "electronic": {"law": "fixed", "value": 1 / 0.190779014},
    "mechanical": {"law": "weibull", "mean": 1 / 0.136066763, "shape": 2},
    "thermal": {"law": "gamma", "mean": 1 / 0.181147266, "cv": 0.5},
}
_CABLE = [
    Case(
        "Cable machine",
        simrel.load("cable-plant"),
        _CABLE_RIGHTS,
        remarks=("The paper is right to its last digit or so.",),
    ),
    Case(
        "Cable machine, with other repair laws of the same means",
        simrel.load(
            "cable-plant",
            set={f"components.machine.modes.{m}.repair": law for m, law in _CABLE_REPAIRS.items()},
        ),
        _CABLE_RIGHTS,
    ),
]

_BUTTEROIL = Case(
    "Butteroil plant",
    simrel.load("butteroil"),
    [
        Right("availability", "0.919038"),
        Right("degraded", "0.204228"),
        Right("mtsf", "154.154"),
        Right("uptime", "332.637", published="332.75"),
    ],
    remarks=(
        "The paper's \"MTBF\" is the up time over 360 days, by Simpson's rule on a 30-day grid.",
        "Its 321.44, for another setting, is a misprint for 321.22.",
        "The text calls the pairs parallel. Its equations are those of cold standby.",
    ),
)

_THREE_UNITS = Case(
    "Three units, one with a standby",
    simrel.load("three-unit-standby"),
    [
        Right("mtsf", "60.3550"),
        Right("availability", "0.909843", published="0.357576"),
        Right("busy", "0.172870", "repairman", published="0.158757"),
        Right("visits", "0.0289495", "repairman"),
        Right("profit", "878.081"),
    ],
    remarks=(
        "The paper gives no rates, so the scenario's are illustrative. Its own two figures cannot "
        "both hold: the repairman is busy whenever the system is down.",
    ),
)

PLANTS = by_name([*_COOKING_OIL, *_CROISSANT, *_CABLE, _BUTTEROIL, _THREE_UNITS])
