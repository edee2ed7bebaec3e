"""What can be told of a plant from its description alone."""

import itertools
import math
from collections.abc import Container, Iterable, Iterator, Mapping

from simrel.laws import Law, Lognormal, ScipyLaw, Weibull
from simrel.model import rules
from simrel.model.guarantees import guarantees
from simrel.model.jobs import Activity, JobType, Kind
from simrel.model.measures import LONG_RUN, MTSF
from simrel.model.plant import Condition, Plant

#: So many ways to share out the swing spares are tried.
_MOST_PLACINGS = 1000


def named_laws(plant: Plant) -> Iterator[tuple[str, Law]]:
    for job in plant.job_types:
        yield from ((job.name, law) for law in (job.life, job.duration, job.warning) if law)
    for node, block in plant.indexed_blocks:
        if block.standby:
            yield f"{plant.name_in_file(node)}.switch", block.standby.delay
        if block.ramp:
            yield f"{plant.name_in_file(node)}.ramp", block.ramp.time
    yield from ((store.name, store.lead_time) for store in plant.stores)
    yield from ((crew.name, crew.callout) for crew in plant.crews if crew.callout)


def is_deterministic(plant: Plant) -> bool:
    """Whether every history of the plant is the same."""
    chances = {block.standby.success for block in plant.blocks if block.standby}
    chances |= {job.detects for job in plant.job_types}
    return chances <= {0, 1} and all(law.sd == 0 for _, law in named_laws(plant))


def is_judged_by_output(plant: Plant) -> bool:
    """Whether lost output says more of it than outages do. Its system may never be seen down."""
    return plant.has_production and plant.line is not None


def mortal_units(plant: Plant) -> set[int]:
    """The units that have a failure which is never repaired, and which takes them down."""
    return {mode.node for mode in _failing_modes(plant) if mode.type.is_never_mended}


def _failing_modes(plant: Plant) -> Iterator[Activity]:
    prevented = guarantees(plant).prevented
    return (e for e in plant.activities if e.type.fails_unit and e.type not in prevented)


def is_maintenance(job: JobType) -> bool:
    """Whether its unit or block is in maintenance while the job is under way."""
    return job.takes_unit or job.kind is Kind.SHUTDOWN


def is_lasting_derating(job: JobType) -> bool:
    """Whether it is a derating that is never repaired, so that only another job can end it."""
    return job.derates > 0 and job.is_never_mended


def is_renewed_by_any_job(plant: Plant, unit: int) -> bool:
    """Whether each of a unit's jobs leaves it wholly new."""
    activities = [plant.activities[index] for index in plant.units[unit].activities]
    ageing = sum(bool(e.type.life or e.type.warning or e.type.opportunity) for e in activities)
    return all(len(each.restarts) == ageing and each.type.restores == 1 for each in activities)


def stop_domain(plant: Plant, node: int) -> int:
    """The outermost `stops_together` block that stops whenever that node is down, or the node."""
    domain = node
    while plant.holders[node]:
        block = plant.block(node := plant.holders[node][0])
        if block.needed < len(block.members) or block.ride_through:
            break
        domain = node if block.stops_together else domain
    return domain


def is_under_standby(plant: Plant, node: int) -> bool:
    while plant.holders[node]:
        if plant.block(node := plant.holders[node][0]).standby:
            return True
    return False


def are_served(plant: Plant) -> list[bool]:
    """Whether each job type has jobs to serve. A task on a unit lost for good never is served."""
    lost = mortal_units(plant)
    of_lost_units = {each.type for each in plant.activities if each.node in lost}
    return [job not in of_lost_units and job.duration is not None for job in plant.job_types]


def never_renewed(plant: Plant) -> list[JobType]:
    """The modes whose age matters, and only ever grows."""
    worn, mortal = {mode for _, mode in plant.imperfect_renewals}, mortal_units(plant)
    for activity in plant.activities if worn else ():
        if activity.node in mortal:
            worn.discard(activity.type)
        elif activity.type.restores:
            worn -= {plant.activities[renewed].type for renewed in activity.restarts}
    return [job for job in plant.job_types if job in worn]


def is_up_without(plant: Plant, failed: Container[int]) -> bool:
    """Whether the system can be up while those units are failed."""
    if not _conditions(plant, failed)[plant.system].up:
        return False
    if not (spares := [each for each in sorted(plant.swing_spares) if each not in failed]):
        return True
    listings = [[(holder, spare) for holder in plant.holders[spare]] for spare in spares]
    everywhere = set(itertools.chain(*listings))
    bare = _conditions(plant, failed, away=everywhere)
    needs = [[at for at in each if not bare[at[0]].up] or each[:1] for each in listings]
    return math.prod(map(len, needs)) > _MOST_PLACINGS or any(
        _conditions(plant, failed, away=everywhere.difference(places))[plant.system].up
        for places in itertools.product(*needs)
    )


def _conditions(
    plant: Plant,
    failed: Container[int],
    in_maintenance: Container[int] = (),
    away: Container[tuple[int, int]] = (),
) -> list[Condition]:
    """By node, once buffers and reserves have run dry. `away` has blocks, each with a member that
    serves another."""
    conditions = [
        Condition.FAILED
        if unit in failed
        else Condition.MAINTENANCE
        if unit in in_maintenance
        else Condition.FULL
        for unit in range(len(plant.units))
    ]
    bridging = guarantees(plant).bridging
    for node, block in plant.indexed_blocks:
        members = [
            max(conditions[each], Condition.MAINTENANCE)
            if (node, each) in away
            else conditions[each]
            for each in block.members
        ]
        found = rules.condition_from(block, sum(each.up for each in members), max(members))
        found = max(found, Condition.MAINTENANCE) if node in in_maintenance else found
        conditions.append(min(found, Condition.DEGRADED) if node in bridging else found)
    return conditions


def can_fail(plant: Plant) -> bool:
    """False if the system surely never fails. A derating is no failure, nor is its repair."""
    failed = {each.node for each in _failing_modes(plant)}
    taken = {each.node for each in plant.activities if is_maintenance(each.type)}
    exposed = exposed_nodes(plant)
    standbys = (b.standby for node, b in plant.indexed_blocks if b.standby and node in exposed)
    if (failed or taken) and any(each.delay.mean or each.success < 1 for each in standbys):
        return True
    return _conditions(plant, failed, taken | plant.swing_spares)[plant.system] is Condition.FAILED


def exposed_nodes(plant: Plant) -> set[int]:
    """The nodes from which some path to the system has no ride-through that outlasts all."""
    bridging = guarantees(plant).bridging
    found = {plant.system} - bridging
    for node, block in reversed(plant.indexed_blocks):
        if node in found:
            found.update(each for each in block.members if each not in bridging)
    return found


def reported_jobs(plant: Plant) -> list[JobType]:
    """The modes, and all other job types that have jobs."""
    return [job for job in plant.job_types if job.kind is Kind.MODE or job.duration]


def causes(plant: Plant) -> list[JobType]:
    """What can begin an outage."""
    return [
        job
        for job in plant.job_types
        if job.fails_unit or is_maintenance(job) or (job.kind is Kind.SHOCK and not job.is_beta)
    ]


def loss_causes(plant: Plant) -> list[JobType]:
    """What lost output can be put down to: also deratings, and starts that can fail."""
    of_outages = set(causes(plant))

    def can_fail_to_start(job: JobType) -> bool:
        standby = plant.standby_of(job)
        return standby is not None and standby.success < 1

    return [
        job for job in plant.job_types if job in of_outages or job.derates or can_fail_to_start(job)
    ]


def indexes_by_name(jobs: Iterable[JobType]) -> dict[str, list[int]]:
    """The indexes of those job types, with those of the copies together."""
    indexes: dict[str, list[int]] = {}
    for job in jobs:
        indexes.setdefault(job.name, []).append(job.index)
    return indexes


def why_no_long_run(plant: Plant) -> str | None:
    """The reason, if the plant has no long run worth the name."""
    for mode in never_renewed(plant):
        return (
            f"no job makes `{mode.name}` any younger (`restores` is 0), so it ages without end and "
            "its failure rate never settles"
        )
    return why_outages_may_last(plant)


def why_outages_may_last(plant: Plant) -> str | None:
    """The reason, if an outage may go on for good, or for a time with no finite mean."""
    if not is_up_without(plant, mortal_units(plant)):
        return "units that are never repaired leave the system down for good in the end"
    for spare, keeper in _swing_spares_kept_for_good(plant):
        return (
            f"`{plant.name_in_file(spare)}` may stand still on duty in "
            f"`{plant.name_in_file(keeper)}` for good, while another block waits for it in place "
            "of a unit that is never repaired"
        )
    for node, block in plant.indexed_blocks:
        if (standby := block.standby) and standby.success < 1:
            mending = plant.activities[standby.activities.start].type
            if mending.is_never_mended:
                return f"failed starts in `{plant.name_in_file(node)}` are never mended"
    for name, law in named_laws(plant):
        if math.isinf(law.mean):
            return f"a law of `{name}` has no finite mean"
    return None


def _swing_spares_kept_for_good(plant: Plant) -> Iterator[tuple[int, int]]:
    """Each with a block that may never let it go, since the outage stops it from failing there."""
    if not (plant.swing_spares and (lost := mortal_units(plant))):
        return
    everywhere = {(at, spare) for spare in plant.swing_spares for at in plant.holders[spare]}
    bare = _conditions(plant, lost, away=everywhere)
    if bare[plant.system].up:
        return
    stopping = [n for n, block in plant.indexed_blocks if block.stops_together and not bare[n].up]
    stopping += [plant.system] if plant.line and plant.line.wears_by_output else []
    stopped = {node for top in stopping for node in plant.beneath(top)}
    for keeper, spare in sorted(each for each in everywhere if each[1] not in lost):
        standby = plant.block(keeper).standby
        keeps = not (standby and standby.back and bare[keeper].up)
        is_needed = any(not bare[at].up for at in plant.holders[spare] if at != keeper)
        if keeper in stopped and keeps and is_needed:
            yield spare, keeper


def why_no_mtsf(plant: Plant) -> str | None:
    """The reason, if the mean time to the first failure may be infinite."""
    if not can_fail(plant):
        return f"the system never fails, as {_why_it_never_fails(plant)}"
    lives = [each for each in plant.activities if each.type.kind is Kind.MODE and each.type.life]
    finite = {each.node for each in lives if each.type.life and each.type.life.mean < math.inf}
    if is_up_without(plant, finite):
        return "the system can run on units whose lives have no finite mean"
    # A failure rate that dies away still fails one unit, but may never fail two at once.
    fading = {mode for mode in never_renewed(plant) if mode.life and _may_fade(mode.life)}
    steady = {each.node for each in lives if each.type not in fading} & finite
    examples = {each.type: each.node for each in lives if each.type in fading}.values()
    if examples and all(is_up_without(plant, {*steady, unit}) for unit in examples):
        return "with `restores = 0` the failure rates may die away before the system fails"
    return None


def _why_it_never_fails(plant: Plant) -> str:
    prevented, bridging = guarantees(plant)
    exposed = exposed_nodes(plant)
    outermost = (n for n in sorted(bridging) if n == plant.system or exposed & {*plant.holders[n]})
    reasons = [
        *(
            f"no outage of `{plant.name_in_file(n)}` can outlast its ride-through"
            for n in outermost
        ),
        *(
            f"the inspections always find the defects of `{mode.name}` in time"
            if by.kind is Kind.DEFECT
            else f"`{by.name}` always renews `{mode.name}` in time"
            for mode, by in prevented.items()
        ),
    ]
    reasons = list(dict.fromkeys(reasons))
    if len(reasons) > 2:
        return f"{reasons[0]}, {reasons[1]}, and so on"
    return " and ".join(reasons) or "it can run on units whose failures only derate them"


def _may_fade(life: Law) -> bool:
    """Whether the hazard rate may tend to zero with age."""
    has_falling_hazard = isinstance(life, Weibull) and life.shape < 1
    has_long_tail = isinstance(life, Lognormal | ScipyLaw) and not life.is_bounded
    return has_falling_hazard or has_long_tail


def absences(plant: Plant, parts: Container[str]) -> dict[str, str]:
    """For each of those parts of a result that the plant cannot have, the reason."""
    tests = {LONG_RUN: why_no_long_run, MTSF: why_no_mtsf}
    return {part: why for part, test in tests.items() if part in parts and (why := test(plant))}


def absence_warnings(reasons: Mapping[str, str]) -> Iterator[str]:
    if LONG_RUN in reasons:
        yield (
            f"The long-run measures are left out: {reasons[LONG_RUN]}. "
            "Such a plant is judged by its MTSF, or over a horizon."
        )
    if MTSF in reasons:
        yield f"The MTSF is left out: {reasons[MTSF]}."
