"""What a pilot run records: a sample of the branches in each cell, with their openings."""

from simrel.engines.kernel.jit.compiling import compiled
from simrel.engines.kernel.records.codes import NONE
from simrel.engines.kernel.records.forcing import CELLS, MOST_STEPS, MOST_VISITS, TARGETS, History
from simrel.engines.kernel.records.sim import Sim


@compiled
def record_birth(sim: Sim, branch: History, uniform: float) -> None:
    """The more branches a cell has had, the fewer of them are recorded."""
    forcing, cell = sim.forcing, sim.cells[branch.cell]
    has_room = forcing.visit_count < MOST_VISITS and forcing.step_count < MOST_STEPS // 8 * 7
    if has_room and uniform * cell.branches < forcing.most_in_full:
        branch.visit, sim.visits[forcing.visit_count].cell = forcing.visit_count, branch.cell
        forcing.visit_count += 1


@compiled
def record_opening(sim: Sim, history: History, row: int, column: int, chance: float) -> None:
    forcing, cell = sim.forcing, row * CELLS + column
    if forcing.depth == 0:
        sim.cells[cell].from_main += chance
    elif history.visit != NONE and forcing.step_count < MOST_STEPS:
        step = sim.steps[max(0, forcing.step_count - 1)]
        if forcing.step_count == 0 or step.visit != history.visit or step.cell != cell:
            step = sim.steps[forcing.step_count]
            step.visit, step.cell = history.visit, cell
            forcing.step_count += 1
        step.chance += chance * history.in_cell


@compiled
def record_end(sim: Sim, branch: History) -> None:
    cell = sim.cells[branch.cell]
    cell.branches, cell.work = cell.branches + 1, cell.work + branch.work
    sim.weighted.branch_work += branch.work
    for target in range(TARGETS if branch.visit != NONE else 0):
        sim.visits[branch.visit].value[target] = branch.value[target] * branch.in_cell
