"""The long-run rows, from the steady state of each part."""

from collections.abc import Iterator, Sequence

import numpy as np

from simrel.exact.measures import convolution, outages
from simrel.exact.measures.chain_cache import Workbench
from simrel.exact.measures.convolution import Behaviour
from simrel.exact.measures.logistics import Logistics
from simrel.exact.measures.rows import exact, over
from simrel.exact.numerics.steady_state import Steady, steady
from simrel.exact.states import subsystems
from simrel.exact.states.subsystems import Join, Part
from simrel.exact.transitions.chain import Chain, Floats
from simrel.model import structure
from simrel.model.measures import Estimate
from simrel.model.plant import Condition, Kind

_APART = "the plant is solved as independent parts, and this needs their joint chain"
NOT_MARKOV = "the regenerative-point method gives means only"


class LongRun:
    """Its arrays are amounts per unit time."""

    def __init__(self, bench: Workbench, times: Sequence[float]) -> None:
        self.bench, self.plant, self.times = bench, bench.plant, times
        plant = bench.plant
        self.time_in = {node: np.zeros(len(Condition)) for node in plant.reported}
        self.failures = dict.fromkeys(plant.reported, 0.0)
        self.finished, self.worked, self.waited = np.zeros((3, len(plant.job_types)))
        self.visits = np.zeros(len(plant.crews))
        self.runs = {
            part: steady(bench.chain(part).graph) for part in subsystems.leaves(bench.tree)
        }
        for part, run in self.runs.items():
            self._add(bench.chain(part), run)
        self.logistics = Logistics(bench, self.runs)
        #: By job type: the system's failures and down time in the outages that it began.
        self.blamed: dict[str, Floats] = {}
        if isinstance(bench.tree, Join):
            self._join(bench.tree)
        else:
            with bench.attempt("`failure_share` and `downtime_share`"):
                whole = bench.chain(bench.whole), self.runs[bench.whole]
                failures, time = outages.blame(*whole, plant.system, len(plant.job_types))
                self.blamed = {"failure_share": failures, "downtime_share": time}

    def _add(self, chain: Chain, run: Steady) -> None:
        for node, conditions in zip(chain.reported, chain.conditions.T, strict=True):
            self.time_in[node] += np.bincount(conditions, run.shares, len(Condition))
            run.check(self.time_in[node][Condition.MAINTENANCE :].sum())
        self.worked += run.shares @ chain.working
        self.waited += run.shares @ chain.waiting
        for story, flow in zip(chain.graph.stories, chain.by_story(run.flows), strict=True):
            for job in story.finished:
                self.finished[job] += flow
            for crew in story.visits:
                self.visits[crew] += flow
            for step in story.steps:
                failures = step.failures
                while failures:
                    bit = failures.bit_length() - 1
                    self.failures[chain.reported[bit]] += flow
                    failures ^= 1 << bit

    def _join(self, tree: Join) -> None:
        plant = self.plant
        joins = convolution.joined(plant, tree, self._behaviour)
        for node, behaviour in joins.items():
            self.time_in[node] += [behaviour.chance(condition) for condition in Condition]
            self.failures[node] = float(np.sum(behaviour.failure_rate))
        # With maintenance, a failure may come in an outage that something else began.
        if any(job.kind is Kind.TASK for job in plant.job_types):
            self.bench.leave_out("`failure_share`", _APART)
        else:
            by_cause = joins[plant.system].failure_rate + np.zeros(len(plant.job_types))
            self.blamed["failure_share"] = by_cause
        self.bench.leave_out("`downtime_share`", _APART)

    def _behaviour(self, part: Part) -> Behaviour:
        """Its rates are by cause."""
        chain, run = self.bench.chain(part), self.runs[part]
        causes = np.arange(len(self.plant.job_types))
        changes = convolution.summed(
            ((step.before, step.after), flow * (causes == step.cause))
            for story, flow in zip(chain.graph.stories, chain.by_story(run.flows), strict=True)
            for step in story.steps
        )
        chances = np.bincount(chain.summary, run.shares)
        return Behaviour(dict(zip(chain.summaries, chances, strict=True)), changes)

    def estimates(self) -> Iterator[Estimate]:
        yield from self._of_nodes()
        if self.times:
            yield from self._maintainability()
        yield from self._of_jobs()
        yield from self._of_crews_and_money()
        yield from self.logistics.estimates()

    def _of_nodes(self) -> Iterator[Estimate]:
        columns = []
        for node in self.plant.reported:
            full, degraded, maintenance, failed = np.minimum(1, self.time_in[node])
            up, down, failures = full + degraded, maintenance + failed, self.failures[node]
            values = {
                "availability": 1 - down if down < up else up,
                "unavailability": down if down < up else 1 - up,
                "in_maintenance": maintenance,
                "degraded": degraded,
                "failure_frequency": failures,
                "mtbf": over(1, failures),
                "mut": over(up, failures),
                "mdt": over(failed, failures),
            }
            columns.append([exact(m, self.plant.nodes[node].name, v) for m, v in values.items()])
        return (each for measure in zip(*columns, strict=True) for each in measure)

    def _maintainability(self) -> Iterator[Estimate]:
        bench = self.bench
        homes = {node: part for part in self.runs for node in bench.chain(part).reported}
        for node in self.plant.watched:
            name = self.plant.nodes[node].name
            rows = f"`maintainability` of `{name}`"
            if (part := homes.get(node)) is None or not bench.chain(part).graph.is_markov:
                bench.leave_out(rows, NOT_MARKOV if part else _APART)
                continue
            with bench.attempt(rows):
                times = np.array(self.times)
                shares = outages.maintainability(bench.chain(part), self.runs[part], node, times)
                for time, share in zip(self.times, shares, strict=True):
                    yield exact("maintainability", name, share, time)

    def _of_jobs(self) -> Iterator[Estimate]:
        jobs = structure.reported_jobs(self.plant)
        yield from (exact("job_rate", job.name, self.finished[job.index]) for job in jobs)
        yield from (exact("busy", job.name, self.worked[job.index]) for job in jobs)
        for measure, amounts in self.blamed.items():
            total = amounts.sum()
            for job in structure.causes(self.plant):
                yield exact(measure, job.name, over(amounts[job.index], total))

    def _of_crews_and_money(self) -> Iterator[Estimate]:
        plant = self.plant
        crew_of = [len(plant.crews) if job.crew is None else job.crew for job in plant.job_types]
        at_work, waited, finished = (
            np.bincount(crew_of, each, len(plant.crews) + 1)[:-1]
            for each in (self.worked, self.waited * structure.are_served(plant), self.finished)
        )
        worked = at_work + self.logistics.travelled
        for measure, values in [
            ("busy", np.minimum(1, worked / [crew.size for crew in plant.crews])),
            ("visits", self.visits),
            ("wait", map(over, waited, finished)),
        ]:
            for crew, value in zip(plant.crews, values, strict=True):
                yield exact(measure, crew.name, value)
        if plant.priced:
            down = self.time_in[plant.system][Condition.MAINTENANCE :].sum()
            cost = (
                self.finished @ [job.cost for job in plant.job_types]
                + worked @ [crew.cost_per_time for crew in plant.crews]
                + self.visits @ [crew.cost_per_visit for crew in plant.crews]
                + down * plant.downtime_cost
                + self.logistics.cost
            )
            yield exact("cost", "system", cost)
            production = self.logistics.production if plant.revenue_per_output else 0
            if production is not None:
                sales = plant.revenue * (1 - down) + plant.full_sales * production
                yield exact("profit", "system", sales - cost)
