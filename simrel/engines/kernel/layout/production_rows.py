"""A plant's line, buffers, ramps, profiles and prices as rows."""

from collections.abc import Sequence

from simrel.engines import loss_sampling, streams
from simrel.engines.kernel.layout.allocator import Allocator
from simrel.engines.kernel.records.codes import NONE
from simrel.engines.kernel.records.dtypes import Row
from simrel.model.plant import Plant
from simrel.model.production import FULL_SCALE, Line, Schedule, Varies, step_slack


class ProductionRows:
    """The tables are empty for a plant that has no use for them."""

    def __init__(self, plant: Plant, allocator: Allocator) -> None:
        self.plant, self.allocator = plant, allocator
        self.schedules = [self._schedule(each) for each in plant.schedules]
        self.outputs: list[Row] = []
        self.stations: list[Row] = []
        self.buffers: list[Row] = []
        #: By block.
        self.ramps: dict[int, Row] = {}
        if plant.has_production:
            plain = {"share": 1.0, "wear": 1.0, "station": NONE, "ramp": NONE, "last_holding": NONE}
            self.outputs = [plain | {"stress": node.stress} for node in plant.nodes]
            for activity in (each for each in plant.activities if each.type.derates):
                self.outputs[activity.node]["can_derate"] = True
            if plant.line:
                self._add_line(plant.line)
            self._add_blocks()
            if loss_sampling.needs_ideal_line(plant):
                self._add_ideal_line()

    def line(self) -> Row:
        plant, line, count = self.plant, self.plant.line, len(self.stations)
        row = {"station_count": count, "last_stale": count - 1, "buffer_count": len(self.buffers)}
        if line is None:
            return row
        demands = (at for at, each in enumerate(plant.schedules) if each.varies is Varies.DEMAND)
        return row | {
            "last_station": len(line.stations) - 1,
            "ideal": max(0, count - len(line.stations)),
            "gauge": line.gauges[0],
            "gauges": self.allocator.listed(line.gauges),
            "gauge_count": len(line.gauges),
            "rounding": line.rounding,
            "wears_by_output": line.wears_by_output,
            "demand": line.peak_demand,
            "skipped_demand": next(demands, NONE) if plant.skips_demand_steps else NONE,
        }

    def shortfall(self) -> Row:
        whole, each = loss_sampling.steps_of(self.plant) if self.plant.line else (0, 0)
        return {"whole_steps": whole, "loss_steps": whole, "defect_steps": each, "gap_cause": NONE}

    def accounts(self) -> Row:
        plant = self.plant
        return {
            "job_costs": self.allocator.laws.store([each.type.cost for each in plant.activities]),
            "has_prices": plant.priced,
            "crew_count": len(plant.crews),
            "output_unit": plant.output_scale / FULL_SCALE,
            "revenue": plant.revenue,
            "revenue_per_output": plant.revenue_per_output,
            "downtime_cost": plant.downtime_cost,
            "discount": plant.discount,
        }

    def _add_line(self, line: Line) -> None:
        for at, station in enumerate(line.stations):
            node, is_joined = station.node, at > 0 and station.buffer is None
            holders = () if node is None else self.plant.holders[node]
            row = {
                "node": NONE if node is None else node,
                "block": next((each for each in holders if self.plant.block(each).buffers), NONE),
                "buffer": NONE if station.buffer is None else station.buffer,
                "first_of_stage": station.stage.start,
                "end_of_stage": station.stage.stop,
                "ceiling": station.ceiling,
                "capacity": line.peak_demand if line.is_held_to_demand else FULL_SCALE,
                "is_outlet": station.is_outlet,
                "is_unlimited": station.is_unlimited,
                "follows_empty": is_joined,
                "follows_full": is_joined,
            }
            if node is not None:
                self.outputs[node]["station"] = at
            if station.buffer is not None:
                buffer = line.buffers[station.buffer]
                size = buffer.size / (self.plant.output_scale / FULL_SCALE)
                level = buffer.start * size
                row |= {"follows_empty": level == 0, "follows_full": level == size}
                self.buffers.append(
                    {"station": at, "block": buffer.block, "volume": size, "level": level}
                )
            self.stations.append(row)

    def _add_ideal_line(self) -> None:
        stations, buffers = len(self.stations), len(self.buffers)
        for row in self.stations[:]:
            buffer = NONE if row["buffer"] == NONE else buffers + row["buffer"]
            self.stations.append(row | {"buffer": buffer, "first_of_stage": stations})
        for row in self.buffers[:]:
            self.buffers.append(row | {"station": stations + row["station"], "block": NONE})

    def _add_blocks(self) -> None:
        for node, block in self.plant.indexed_blocks:
            holding = (at for at in block.buffers if self.buffers[at]["level"])
            self.outputs[node] |= {
                "holds_buffers": bool(block.buffers),
                "last_holding": max(holding, default=NONE),
            }
            if ramp := block.ramp:
                self.outputs[node]["ramp"] = len(self.ramps)
                self.ramps[node] = {
                    "law": self.allocator.laws.index(ramp.time),
                    "stream": streams.delay_key(ramp.stream),
                    "share": ramp.share,
                }

    def _schedule(self, schedule: Schedule) -> Row:
        allocator, profile = self.allocator, schedule.profile
        is_skipped = schedule.varies is Varies.DEMAND and self.plant.skips_demand_steps
        return {
            "varies": schedule.varies,
            "period": profile.period,
            "count": len(profile.values),
            "starts": allocator.laws.store([*profile.starts, profile.period]),
            "values": allocator.laws.store(profile.values),
            "peak": profile.peak if is_skipped else 0,
            "next_greater": allocator.listed(_next_greater(profile.values) if is_skipped else ()),
            "slack": step_slack(profile),
            "first_node": allocator.listed(schedule.nodes),
            "end_node": len(allocator.lists),
        }


def _next_greater(values: Sequence[float]) -> list[int]:
    """For each step the next with a greater value, round the period, by a monotonic stack."""
    found = [NONE] * len(values)
    waiting: list[int] = []
    for step in [*range(len(values))] * 2:
        while waiting and values[waiting[-1]] < values[step]:
            found[waiting.pop()] = step
        waiting.append(step)
    return found
