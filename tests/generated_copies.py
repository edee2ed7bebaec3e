"""Generated scenarios whose blocks have copies, and any such scenario written out by hand."""

import simrel
from tests.generated_logistics import LogisticsGenerator


class Copies:
    """To be mixed into a `Generator`."""

    most_components = 3

    def scenario(self):
        """Drafts without copies, or that list something in a copy and outside it, are dropped."""
        while True:
            self.crews = {}
            draft = super().scenario()
            blocks = draft["blocks"]
            copied = [name for name in blocks if self.chance(0.6)]
            for name in copied:
                blocks[name]["copies"] = self.rng.choice([2, 2, 3])
            for block in (draft["system"], *blocks.values()):
                if "needed" in block and set(block["parallel"]) & set(copied):
                    block["needed"] += self.chance(0.4)
            for component in draft["components"].values():
                component |= {"capital_cost": 100} if self.chance(0.5) else {}
            for crew in draft["crews"].values():
                crew |= {"salary": 3} if self.chance(0.5) else {}
            try:
                simrel.load(draft)
            except simrel.ScenarioError as error:
                senseless = ("lists it too", "be counted", "has no limit")
                if not all(any(each in p.message for each in senseless) for p in error.problems):
                    raise
            else:
                if copied:
                    return draft


class CopiesGenerator(Copies, LogisticsGenerator):
    pass


def by_hand(scenario):
    """The scenario without `copies`, and each name's copies, which are named as their streams."""
    blocks, copies = {}, {name: {} for name in (*scenario["blocks"], *scenario["components"])}

    def written(table, prefix):
        kind = "series" if "series" in table else "parallel"
        members = [copy for name in table[kind] for copy in listed(name, prefix)]
        return {key: value for key, value in table.items() if key != "copies"} | {kind: members}

    def listed(name, prefix):
        table = scenario["blocks"].get(name)
        for number in range(1, (table or {}).get("copies", 1) + 1):
            own = prefix + (name if number == 1 else f"{name}#{number}")
            copies[name][own] = None
            if table:
                blocks[own] = written(table, prefix if number == 1 else f"{own}/")
            yield own

    system = written(scenario["system"], "")
    causes = {
        name: cause
        | {
            "strikes": [
                copy + dot + mode
                for component, dot, mode in (each.partition(".") for each in cause["strikes"])
                for copy in copies[component]
            ]
        }
        for name, cause in scenario.get("common_causes", {}).items()
    }
    tables = {
        "system": system,
        "blocks": {copy: blocks[copy] for name in scenario["blocks"] for copy in copies[name]},
        "components": {
            copy: table for name, table in scenario["components"].items() for copy in copies[name]
        },
        "common_causes": causes,
    }
    return scenario | tables, {name: list(each) for name, each in copies.items()}
