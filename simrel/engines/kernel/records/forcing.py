"""The kernel's rows for forced failures. Other runs have none of them."""

from typing import Annotated

from simrel.engines.kernel.records.dtypes import Bits, Int64, Rows, constants

#: What a branch is born of: a failure, a failed start or missed detection, or a long time.
FAILURE, MISHAP, LONG_TIME = constants(range(3))
#: The indexes of `Target`.
OF_DOWNTIME, OF_FAILURES, OF_LOSS, TARGETS = constants(range(4))

#: A class has a cell for each octave of the time left, or for each stratum of a law's tail.
CELLS = 32
MOST_CLASSES = 4096
#: A level of importance is two octaves.
LEVELS = 1 << 10
#: The places in the hash table of the classes.
CLASS_BITS = 13
#: The strata of a tail begin where the cumulative hazard has grown by so much.
STRATA = (0, 1.5, 4, 7, 11, 16, 23, 32, 45)
#: In a pilot run's records, the cell that stands for all the strata of its class.
WHOLE_TAIL = CELLS - 1
MOST_VISITS, MOST_STEPS = 1 << 16, 1 << 19
#: The deepest branch forces nothing, and nor does an instant after so many draws.
DEEPEST, MOST_DRAWS = 47, 64
#: The most branches that one stretch of a history has on average.
MOST_BRANCHES = 512


class Gate:
    """A node of the importance function: the rough chance that so many of its inputs fail."""

    #: It is certain while this node is down, or while its block counts this link as down.
    node: int
    link: int
    #: Whether its unit fails it by running derated.
    counts_derating: bool
    #: Its inputs in `lists`, and how many of them fail it.
    first_input: int
    end_input: int
    fails_with: int
    #: The chance that it fails by itself, and a factor in that of its inputs.
    chance: float
    factor: float
    #: A subsystem is in series with all else. It has its value with nothing down, and its sources.
    #: Its first input is its diagram, and any others are units that each raise it when down.
    is_subsystem: bool
    nominal: float
    first_source: int
    end_source: int
    #: Its true value, while a failure is tried.
    kept: float


class Span:
    """For each node: in `lists`, the gates that depend on it, inputs first."""

    first: int
    end: int


class Source:
    """For each activity: what happens to the importance when it falls due."""

    #: In `lists`: the gates that it makes certain, and then those above them.
    first_gate: int
    first_above: int
    end_gate: int
    #: The importance that it brings to a plant with nothing down.
    nominal_after: float
    #: Sources with the same number bring the same importance.
    alike: int
    can_be_forced: bool
    #: For a planned job: its length over that of a usual stop of a unit, and of a usual repair.
    #: They are at most 1.
    of_usual_stop: float
    of_usual_repair: float
    #: The law with its cumulative hazard, or NONE if that grows at the `rate`.
    curve: int
    rate: float
    group: int
    mark: Int64


class Duty:
    """A standby member that keeps its duty once it has it."""

    link: int
    #: Its time on duty in a survey, and whether that was so short that its duty is a rare state.
    time: float
    is_unusual: bool


class Episode:
    """A branch lasts as long as its episode, and so does the silence that it stands in for."""

    least_importance: float
    #: It also lasts while the plant is unsettled by something after so many `Head.upsets`.
    upsets: Int64
    #: And while it has more lasting changes than this.
    changes: int
    last_event: Int64


class History:
    """The main history, and each branch down to the one that runs."""

    weight: float
    #: What was forced on the way to it that the importance may not show: mishaps, and failures
    #: while the plant was only unsettled.
    setbacks: int
    #: The cell of the last failure on the way to it, and how far into their tails, by
    #: cumulative hazard, the long times since then were drawn.
    time_cell: int
    into_tails: float
    #: Its own cell, and its weight against the mean there.
    cell: int
    in_cell: float
    #: It is born in this instant: of a source that fails at a time, or of a draw of that number.
    birth_instant: Int64
    source: int
    birth_time: float
    draw: int
    hazard: float
    #: What makes its draws its own, and what does so until the draw that it is born of.
    salt: Bits
    salt_before: Bits
    #: How far it has come: the time, the time since its birth, the next stop and the instant.
    time: float
    age: float
    stop: int
    instant: Int64
    importance: float
    changes: int
    is_silent: bool
    #: It is silent for good, and runs on only to show the times left of its openings.
    is_spent: bool
    has_ended: bool
    #: Whether `saved` has its state, and whether the tables have gone on from there.
    is_saved: bool
    must_rewind: bool
    #: Its rows in `spawnings`.
    next_spawning: int
    end_spawning: int
    #: For a pilot run: its row in `visits` or NONE, its own work, and its own tallies.
    visit: int
    work: float
    value: Annotated[Rows[float], 3]


class Opening:
    """A chance to branch: a source's hazard over a span of time, or a draw."""

    kind: int
    #: The source, or the number of the draw in its instant.
    origin: int
    group: int
    #: The state that it starts from is the one after this instant.
    instant: Int64
    stop: int
    start: float
    end: float
    chance: float
    #: Its class, or NONE; and the level of the importance that it leads to.
    row: int
    level: int
    #: The time until the importance falls below what it was. Until that is known, these are the
    #: history's age and that importance; afterwards the importance is NONE.
    time_left: float
    importance: float


class Spawning:
    """The branches that an opening is to have in one cell."""

    kind: int
    origin: int
    instant: Int64
    stop: int
    start: float
    end: float
    row: int
    cell: int
    weight: float
    count: int
    done: int


class Cell:
    """What a pilot run counts for one cell of a class."""

    #: The chances of its openings in main histories; its branches, and their work.
    from_main: float
    branches: float
    work: float


class Visit:
    """A branch that a pilot run has recorded, with its own tallies by `Target`."""

    cell: int
    value: Annotated[Rows[float], 3]


class Step:
    """The chance of a recorded branch's openings in one cell."""

    visit: int
    cell: int
    chance: float


class Forcing:
    """The single row that steers the branches. It is no part of the state that they copy."""

    # From the plant.
    gate_count: int
    state_words: Int64
    opening_room: int
    #: The events of one stretch of a history, and the work of copying the state.
    stretch: int
    copy_work: float
    #: The greatest `Source.nominal_after`.
    greatest_nominal: float
    shortest_outage: float
    #: Where `values` has the cumulative hazards at which the strata begin, and their chances.
    strata: int
    strata_chances: int
    duty_count: int
    #: The heap of the subsystems that are not as with nothing down, and that of changed nodes.
    disturbed: int
    changed: int

    # From the call.
    least_importance: float
    awaits_return: bool
    follows_output: bool
    greatest_rate: float
    class_count: int
    stop_count: int
    is_surveying: bool
    is_learning: bool
    #: The share of the tuned number of branches that it is to spawn.
    effort: float
    #: Fewer branches are spawned if the work would pass this by the main history's last event.
    most_work: float
    work_per_event: float
    last_event: Int64

    # While it runs.
    depth: int
    stream: Bits
    salt: Bits
    draws: int
    #: Whether this instant is taken for the first time, and its draws are openings.
    is_first_run: bool
    notes_draws: bool
    met_rare_draw: bool
    opening_count: int
    #: The openings before this one know their time left.
    first_untimed: int
    mark: Int64
    #: The main history looks at one span in so many, and has taken so many events.
    every: float
    main_events: Int64
    #: The work when the main history's present branch began, and what that branch has added.
    work_before: float
    added: Annotated[Rows[float], 3]
    #: What a survey has seen: the time in all, and with the plant unsettled or changed, and short.
    surveyed: float
    unsettled: float
    short: float
    #: What a pilot run has recorded. It records every branch of a cell, up to so many.
    visit_count: int
    step_count: int
    most_in_full: float


class Weighted:
    """The single row of the system's tallies, with those of the branches."""

    time_in: Annotated[Rows[float], 4]
    phases: Annotated[Rows[float], 5]
    failures: float
    lost_output: float
    short_time: float
    spells: float
    loss_anyway: float
    #: The entries of `Forced`.
    largest: Annotated[Rows[float], 3]
    largest_unforced: float
    unforced: float
    longest_unforced: float
    events: float
    work: float
    first_failures: float
    time_at_risk: float
    given_up: float
    #: The time of the main history, and the part of it in which it was silent.
    main_time: float
    silent_time: float
    #: The parts of the work that went into the first runs of main histories and of branches.
    main_work: float
    branch_work: float


class WeightedCause:
    """For each activity."""

    outage_failures: float
    outage_time: float
    loss: float


class WeightedStop:
    """The entries of `AtStop`, since the stop before."""

    time: float
    downtime: float
    failures: float
    first_failures: float
    undelivered: float
    is_down: float
