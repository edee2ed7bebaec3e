"""Generated scenarios that mix every feature and have an exact solution."""

import itertools
import random

import simrel
from simrel.exact.states.insensitivity import EquivalentPlant
from simrel.exact.states.subsystems import Subsystem
from simrel.exact.states.unsupported import refuse_general_lives
from simrel.exact.transitions import exploring
from simrel.model.building import build_plant
from tests.generated import Generator, Nesting, any_law
from tests.generated_logistics import Logistics
from tests.plants import fixed

MISSION = {"horizon": 20, "times": [0.5, 4, 20]}
#: Of a scenario that is simulated against its solution.
MOST_STATES = 1500


class MarkovGenerator(Generator):
    most_components = 3

    def staged(self, mean):
        mean *= self.rng.choice([0.5, 1, 2])
        return {"law": "erlang", "stages": 2, "mean": mean} if self.chance(0.2) else {"mean": mean}

    def life(self):
        return self.staged(12)

    def length(self):
        return fixed(0) if self.chance(0.1) else self.staged(1.5)

    def timing(self):
        return {"after": self.life()}

    def job(self, modes=None):
        return super().job(modes) | {"cost": self.rng.randint(0, 9)}

    def scenario(self):
        scenario = super().scenario()
        scenario["system"] |= {"revenue": 10, "downtime_cost": 3}
        for crew in scenario["crews"].values():
            crew |= {"cost_per_time": 2, "cost_per_visit": 1}
        return scenario


class RegenerativeGenerator(MarkovGenerator):
    """One repairman does every job, and most jobs are neither exponential nor Erlang."""

    def length(self):
        laws = [
            fixed(2),
            {"law": "lognormal", "mean": 1.5, "cv": 1.2},
            {"law": "weibull", "mean": 2, "shape": 2},
            {"law": "empirical", "values": [0.5, 1, 4]},
        ]
        return self.rng.choice(laws) if self.chance(0.7) else super().length()

    def job(self, modes=None):
        job = super().job(modes) | {"crew": "repairman"}
        self.crews = {"repairman": {"size": 1, "preempt": self.rng.choice(["none", "restart"])}}
        return job

    def switch(self):
        switch = super().switch()
        return switch | ({"time": self.staged(0.5)} if "time" in switch else {})


class MarkovLogisticsGenerator(Logistics, MarkovGenerator):
    features = ("spares", "callouts", "hidden", "cover", "shocks", "beta", "load", "capacity")
    most_components = 2


class RegenerativeLogisticsGenerator(Logistics, RegenerativeGenerator):
    features = MarkovLogisticsGenerator.features
    most_components = 2

    def delay(self):
        return self.life()


class MarkovNestedGenerator(Nesting, MarkovLogisticsGenerator):
    features = ("hidden", "shocks", "load", "capacity")
    most_components, counts = 3, (1, 1, 2, 2, 3)

    def scenario(self):
        while not build_plant(simrel.load(draft := super().scenario())).groups:
            pass
        return draft


class Deratings:
    """To be mixed into a generator with logistics: deratings, stress, capital and periods."""

    features = (*MarkovLogisticsGenerator.features, "stress")

    def __init__(self, rng):
        super().__init__(rng)
        self.chosen.add("capacity")

    def grouping(self, members, parallel):
        return super().grouping(members, parallel) | self.stress()

    def stress(self):
        return {"stress": self.rng.choice([0.5, 2])} if self.uses("stress", 0.4) else {}

    def component(self):
        table = super().component() | self.stress() | {"capital_cost": 20}
        for mode in table["modes"].values():
            if self.chance(0.6):
                mode["derates"] = self.rng.choice([0.25, 0.5, 0.7])
                mode.pop("hidden", None)
                table.setdefault("capacity", 0.3)
                if mode["repair"] != "none" and self.chance(0.5):
                    mode["online"] = True
                    mode.pop("renews", None)
        return table

    def furnished(self, draft):
        draft = super().furnished(draft) | {"time_unit": "week", "run": {"period": 8}}
        draft["system"] |= {"discount_rate": 0.9}
        return draft


class MarkovDeratingsGenerator(Deratings, MarkovLogisticsGenerator):
    pass


class RegenerativeDeratingsGenerator(Deratings, RegenerativeLogisticsGenerator):
    pass


class JointCrews:
    """To be mixed into a generator with logistics: most jobs need two or three crews."""

    features = ("spares", "callouts", "hidden", "cover", "shocks", "beta")
    most_components, task_counts = 3, (0, 0, 1)
    crew_names, preemptions = ("first_crew", "second_crew", "bay"), ("none", "resume", "restart")

    def job(self, modes=None):
        crews = dict(self.crews)
        job = super().job(modes)
        job["crew"] = self.rng.sample(self.crew_names, self.rng.choice([1, 1, 2, 2, 3]))
        self.crews = crews
        for name in job["crew"]:
            size, preempt = self.rng.choice([1, 1, 2]), self.rng.choice(self.preemptions)
            crews[name] = {"size": size, "preempt": preempt}
        return job

    def furnished(self, draft):
        """A job may have only one crew with a call-out."""
        draft = super().furnished(draft)
        for crew in [each for each in draft["crews"].values() if "callout" in each][1:]:
            del crew["callout"]
        return draft


class MarkovJointCrewsGenerator(JointCrews, MarkovLogisticsGenerator):
    pass


class RegenerativeJointCrewsGenerator(JointCrews, RegenerativeLogisticsGenerator):
    """Jobs with general laws must keep each other waiting, or the scenario is passed over."""

    preemptions = ("none", "restart")


class SwingSpares:
    """To be mixed in before `Logistics`: standby blocks that share one or two spares."""

    features = ("spares", "callouts", "hidden", "cover", "shocks", "load", "capacity")

    def furnished(self, draft):
        self.crews, self.spares = {}, {}
        spares = ["swing", "other_swing"][: self.rng.choice([1, 1, 1, 2])]
        duties = [f"c{number}" for number in range(self.rng.choice([2, 2, 2, 3]))]
        components = {name: self.small_component() for name in duties + spares}
        for name in spares:
            components[name]["exclusive"] = True
            for key in ("standby", "switch", "dormancy"):
                components[name].pop(key, None)
        blocks = {f"of_{name}": self.position(name, spares) for name in duties}
        members = list(blocks)
        if len(members) > 2 and self.chance(0.5):
            blocks["inner"], members = self.block(members[:2]), ["inner", members[2]]
        system = self.block(members) | {"revenue": 10, "downtime_cost": 3}
        draft = {"system": system, "components": components, "blocks": blocks}
        for crew in self.crews.values():
            crew |= {"cost_per_time": 2, "cost_per_visit": 1}
        return super().furnished(draft | {"crews": self.crews})

    def is_senseless(self, problem):
        """A crew may have lost its only job with a swing spare's own switch."""
        return super().is_senseless(problem) or "has no job" in problem.message

    def small_component(self):
        if self.chance(0.3):
            return self.component()
        mode = {"failure": self.life()} | self.mended(["wear"])
        return {"modes": {"wear": mode | {"hidden": self.uses("hidden", 0.4)}}} | self.capacity()

    def position(self, duty, spares):
        listed = self.rng.sample(spares, 1 if duty == "c2" else len(spares))
        keys = self.grouping(1, parallel=False) | {"switch": self.switch()}
        standby = self.rng.choice(["cold", "cold", "warm", "hot"])
        keys |= {"dormancy": 0.5} if standby == "warm" else {}
        return {"parallel": [duty, *listed], "needed": 1, "standby": standby, **keys}


class MarkovSwingSparesGenerator(SwingSpares, MarkovLogisticsGenerator):
    counts, task_counts = (1, 1, 2), (0, 1)


class RegenerativeSwingSparesGenerator(SwingSpares, RegenerativeLogisticsGenerator):
    counts, task_counts = (1, 1, 2), (0, 1)


class MarkovAgesGenerator(MarkovLogisticsGenerator):
    """Most lives have stages, and most units an age."""

    task_counts = (0, 0, 1)

    def life(self):
        life = super().life()
        stages = self.rng.choice([1, 2, 2, 3])
        return life | {"law": "erlang", "stages": stages} if stages > 1 else life

    def component(self):
        table = super().component()
        ages = [self.rng.choice([0, 3, 12, 60]) for _ in range(table.get("count", 1))]
        return table | {"age": ages if len(ages) > 1 else ages[0] or 5}


class RenewalGenerator(MarkovLogisticsGenerator):
    """Units with any laws beside Markov ones. Few blocks and crews couple them, but some try."""

    features = ("spares", "callouts", "hidden", "shocks", "load", "capacity")
    most_components, task_counts = 4, (0, 0, 1)
    has_any_laws = False

    def any_time(self, mean):
        mean *= self.rng.choice([0.5, 1, 2])
        return fixed(mean) if self.chance(0.2) else any_law(self.rng, max(1, mean))

    def life(self):
        return self.any_time(12) if self.has_any_laws else super().life()

    def length(self):
        return self.any_time(2) if self.has_any_laws and self.chance(0.9) else super().length()

    def uses(self, *asked):
        return super().uses(*asked) and (not self.has_any_laws or self.chance(0.3))

    def job(self, modes=None):
        job = super().job(modes)
        if self.has_any_laws and "crew" in job and self.chance(0.9):
            self.crews["many"] = {"size": self.rng.choice([2, 4, 9])}
            job["crew"] = "many"
        return job

    def grouping(self, members, parallel):
        if self.chance(0.2):
            return super().grouping(members, parallel)
        if not parallel:
            return {"stops_together": self.chance(0.6)}
        needed = self.rng.randint(1, members)
        keys = {"stops_together": needed == members} if self.chance(0.7) else {"standby": "hot"}
        return {"needed": needed} | keys

    def component(self):
        self.has_any_laws = self.chance(0.65)
        table, self.has_any_laws = super().component(), False
        return table

    def furnished(self, draft):
        """A crew may have lost its only job to the large one."""
        used = str([draft["system"], draft["components"], draft["blocks"]])
        crews = {name: crew for name, crew in draft["crews"].items() if repr(name) in used}
        return super().furnished(draft | {"crews": crews})


#: Each with its name, and how many scenarios the full validation takes from it.
GENERATORS = {
    MarkovGenerator: ("Markov", 300),
    RegenerativeGenerator: ("One repairman, any laws", 100),
    MarkovLogisticsGenerator: ("Markov, with logistics", 100),
    RegenerativeLogisticsGenerator: ("One repairman, any laws, with logistics", 100),
    MarkovNestedGenerator: ("Markov, with nested standby", 100),
    RenewalGenerator: ("Independent units of any laws, beside Markov parts", 200),
}
PRODUCTION_GENERATORS = {
    MarkovDeratingsGenerator: ("Markov, with deratings", 60),
    RegenerativeDeratingsGenerator: ("One repairman, any laws, with deratings", 30),
}
MAINTENANCE_GENERATORS = {
    MarkovSwingSparesGenerator: ("Markov, with swing spares", 60),
    RegenerativeSwingSparesGenerator: ("One repairman, any laws, with swing spares", 30),
    MarkovJointCrewsGenerator: ("Markov, with joint crews", 60),
    RegenerativeJointCrewsGenerator: ("Any laws, with joint crews", 30),
    MarkovAgesGenerator: ("Markov, with ages", 30),
}


def scenario_of(generator, recipe):
    draft = generator(random.Random(recipe)).scenario()
    return simrel.load(draft | {"run": MISSION | draft.get("run", {})})


def solvable(generator, most_states, lump=True):
    """Each scenario whose whole chain is small enough, with the number that it was made from."""
    by_means = issubclass(generator, RenewalGenerator)
    for recipe in itertools.count():
        scenario = scenario_of(generator, recipe)
        plant = build_plant(scenario)
        plant = EquivalentPlant(plant).plant if by_means else plant
        try:
            refuse_general_lives(plant)
            exploring.explore(plant, Subsystem((plant.system,)), most_states, lump=lump)
            if by_means and simrel.solve(scenario, only="long-run").method != "renewal":
                continue
        except simrel.ScenarioError:
            continue
        yield recipe, scenario


def verified(scenario, recipe, count, **options):
    """So many of these raise a false alarm once in a thousand runs."""
    asked = {"precision": 0.03, "max_events": 1_500_000, "confidence": 1 - 1e-3 / count}
    return simrel.verify(scenario, seed=recipe, **asked | options)


def verifications(generator, count, **options):
    for recipe, scenario in itertools.islice(solvable(generator, MOST_STATES), count):
        yield recipe, verified(scenario, recipe, count, **options)
