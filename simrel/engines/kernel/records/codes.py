"""The numbers that stand for states, kinds and roles in the tables."""

import numpy as np

from simrel.engines.kernel.records.dtypes import constants
from simrel.laws.tabulation import TERMS
from simrel.model.jobs import Kind
from simrel.model.plant import Condition, Duty, Phase
from simrel.model.production import Varies

[NONE] = constants([-1])
NEVER = np.inf

FULL, DEGRADED, MAINTENANCE, FAILED = constants(Condition)
UP, IN_WORK, WAITING_FOR_REPAIRER, WAITING_FOR_PART, UNDETECTED = constants(Phase)
SWITCH, INSPECTION, SHUTDOWN, TASK, MODE, SHOCK, DEFECT = constants(Kind)
#: What else a clock can be for. Clocks that are due together are taken in the order of kinds.
DELIVERY, ARRIVAL, SHIFT, PROFILE = constants(range(-4, 0))
BUFFER, RAMP, RESERVE_END = constants(range(len(Kind), len(Kind) + 3))
#: A clock's number has its kind above this many bits, and its activity, store or crew below.
CLOCK_BITS = 24

# The status of an activity's job.
WAITING, RUNNING, SHORT_OF_PART, IDLE = constants(range(4))

# The role of a standby member.
ROLES = 5
ON_DUTY, CALLED, RESERVE, RETURNED, OUT = constants(range(ROLES))

# Why a block cannot have a swing spare, whose role there is then OUT. One that another block has
# just TAKEN still counts as up. One that is DUE_BACK is down, or had failed to start.
HERE, TAKEN, AWAY, DUE_BACK = constants(range(4))

# What is asked of a group: a standby block that can itself wait in standby.
DUTY_IDLE, DUTY_UNCHANGED, DUTY_STARTING, DUTY_RUNNING = constants(Duty)

HOURS, DEMAND, CAPACITY, STRESS = constants(Varies)
# What keeps a station below its capacity.
NOT_HELD, STARVED, BLOCKED = constants(range(3))
#: In a trial of what mending would give back, this stands for all the defects at once.
[EVERYTHING] = constants([-2])

# How a law is drawn.
EXPONENTIAL, WEIBULL, LOGNORMAL, NORMAL, UNIFORM, TRIANGULAR, FIXED, EMPIRICAL, TABLE = range(9)
#: A table starts with the piece in which each of this many equal cells of the unit interval begins.
GUIDE_CELLS = 256
#: Then come the pieces: left edge, scale to [-1, 1], and the coefficients.
PIECE_WIDTH = 2 + TERMS
#: Octave tables count probability in whole numbers, of which this is certainty. They serve tail
#: probabilities from `LEAST_TAIL` up, and have 2 ** `PIECE_BITS` pieces to an octave.
WHOLE, LEAST_TAIL, PIECE_BITS = 1 << 53, 1 << 41, 3

# The heaps that every plant has. Each is a list of work still to do.
#: Blocks whose members have changed, and shared nodes whose ageing rate may have.
STALE_BLOCKS, STALE_AGEING = constants(range(2))
#: To find hidden failures: members that a standby block has called on, and blocks that still call.
CALLED_ON, WITH_OPEN_PLACES = constants(range(2, 4))
#: Scratch room, for sorting some activities into the order of the file.
[IN_FILE_ORDER] = constants([4])
#: Open jobs beneath an `outage_first` block, tasks that wait for cover, and crews to call out.
HOLDABLE_JOBS, WANTING_COVER, TO_CALL = constants(range(5, 8))
#: Startable blocks whose duty may have changed, and those whose condition is not tallied yet.
NEW_DUTIES, UNTALLIED = constants(range(8, 10))
#: Swing spares whose roles may have to change; nodes that reserves or opportunities must follow;
#: and those among them whose outage nobody knows of yet.
TO_HAND_OVER, GONE_DOWN_OR_UP, DOWN_UNSEEN = constants(range(10, 13))

[ROOT] = constants([0])
