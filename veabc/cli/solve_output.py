"""The ways that `veabc solve` hands over a front."""

import json
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from veabc.analysis.solutions.front_lines import front_lines, shown_rows
from veabc.analysis.solutions.known import best_known
from veabc.analysis.solutions.schedules import schedule_lines, stops_of
from veabc.problem.benchmarks.best_known import BestKnown
from veabc.problem.instance import CONSTRAINTS, Instance, constraints_text
from veabc.problem.objectives.built_in import DEFAULT_OBJECTIVES, OBJECTIVES, PAPERS_OBJECTIVES
from veabc.problem.objectives.names import headings, in_words, own_among, parse_objectives
from veabc.problem.solution import Solution, values_of
from veabc.solvers.findings import Outcome
from veabc.wording import counted

_OTHER_KEYS = ("routes", "bound", "proved", "exceeds_fleet", "answer", "schedules")


@dataclass(frozen=True)
class Answer:
    instance: Instance
    outcome: Outcome
    solver: str
    seed: int
    interrupted: bool
    fleet_was_given: bool

    @cached_property
    def chosen(self) -> Solution | None:
        """The shortest tour within the fleet, where the user has named one or a point exceeds it."""
        fitting = [point for point in self.outcome.front if not self.instance.exceeds_fleet(point.vehicles)]
        is_at_stake = len(fitting) < len(self.outcome.front) and self.outcome.objectives[:2] == DEFAULT_OBJECTIVES
        matters = "distance" in self.outcome.objectives and (self.fleet_was_given or is_at_stake)
        return min(fitting, key=lambda point: point.distance, default=None) if matters else None

    def as_text(self, with_routes: bool, in_full: bool, asked: int | None = None) -> str:
        instance, front, objectives = self.instance, self.outcome.front, self.outcome.objectives
        rows = {
            *shown_rows(front, objectives, in_full, asked),
            *(row for row, point in enumerate(front) if point is self.chosen),
        }
        ruled = ["makespan"] * (instance.max_duration is not None) + ["lateness"] * bool(instance.max_lateness)
        columns = parse_objectives([*PAPERS_OBJECTIVES, *objectives, *ruled])
        heading, *points = front_lines(front, sorted(rows), columns, self._remark)
        lines = [
            f"{instance.name}: {instance.customers} customers, capacity {instance.capacity:g}, "
            f"{f'fleet {instance.fleet}, ' if instance.fleet else ''}rounding {instance.rounding}"
            + ", great-circle km" * (instance.degrees and instance.distance is None)
            + ", times in minutes" * (bool(instance.clock) or instance.tick != 1)
            + "".join(f", {rule}" for rule in constraints_text(instance).split()),
            f"Solver {self.solver}, seed {self.seed}, {self.outcome.seconds:.1f} s"
            + f", on {in_words(objectives)}" * (objectives != DEFAULT_OBJECTIVES)
            + ", interrupted" * self.interrupted,
            "",
            heading + f" {'bound':>12}" * bool(self.outcome.proof),
            *points,
        ]
        lines += self._proof_lines()
        if self._best_known:
            label, best = self._best_known
            fleet = counted(best.vehicles or 0, "vehicle")
            lines += ["", f"Best known for {label}: {fleet}, distance {best.distance:.2f}"]
        for row in sorted(rows):
            if with_routes and asked in (None, row + 1):
                lines += schedule_lines(instance, front[row])
        return "\n".join(lines)

    def as_json(self, with_routes: bool) -> str:
        names = headings([*OBJECTIVES, *own_among(self.outcome.objectives)], _OTHER_KEYS)
        front = [
            dict(zip(names.values(), values_of(point, names), strict=True))
            | {"routes": point.routes}
            | self._known_of(row)
            | {"exceeds_fleet": self.instance.exceeds_fleet(point.vehicles), "answer": point is self.chosen}
            | ({"schedules": [stops_of(self.instance, route) for route in point.routes]} if with_routes else {})
            for row, point in enumerate(self.outcome.front)
        ]
        proof = self.outcome.proof
        return json.dumps(
            {
                name: getattr(self.instance, name)
                for name in ("customers", "capacity", "fleet", "rounding", *CONSTRAINTS)
            }
            | {"objectives": [names[name] for name in self.outcome.objectives]}
            | {"instance": self.instance.name, "ids": self.instance.ids, "solver": self.solver, "seed": self.seed}
            | {"seconds": self.outcome.seconds, "interrupted": self.interrupted, "front": front}
            | {"proved": bool(proof and proof.proved)}
            | ({name: getattr(proof, name) for name in ("fewest_vehicles_bound", "stopped_because")} if proof else {})
            | {"best_known": self._best_known and self._best_known[1]._asdict()}
        )

    def shortfall(self) -> str | None:
        """Why the front is of no use, if it is not."""
        if not self.outcome.front:
            return "No feasible solution was found."
        if self.instance.exceeds_fleet(fewest := min(point.vehicles for point in self.outcome.front)):
            return f"No solution found fits the fleet of {self.instance.fleet}; the fewest vehicles is {fewest}."
        return None

    @cached_property
    def _best_known(self) -> tuple[str, BestKnown] | None:
        return best_known(self.instance) if "distance" in self.outcome.objectives else None

    def _known_of(self, row: int) -> dict[str, Any]:
        proof = self.outcome.proof
        return {"bound": proof.bounds[row], "proved": proof.points_proved[row]} if proof else {}

    def _remark(self, row: int) -> str:
        point, remark = self.outcome.front[row], ""
        if known := self._known_of(row):
            # Rounded down, a bound is still one.
            bound = point.distance if known["proved"] else math.floor(100 * known["bound"] + 1e-6) / 100
            remark += f" {bound:12.2f}" + "  proved" * known["proved"]
        remark += f"  the answer for a fleet of {self.instance.fleet}" * (point is self.chosen)
        return remark + "  more than the fleet" * self.instance.exceeds_fleet(point.vehicles)

    def _proof_lines(self) -> list[str]:
        if (proof := self.outcome.proof) is None:
            return []
        if proof.proved:
            return ["", "The whole front is proved: no fleet can drive less, and no smaller fleet will do."]
        return [
            "",
            f"The front is not proved. It takes at least {counted(proof.fewest_vehicles_bound, 'vehicle')}.",
            "No tour is shorter than a point's bound, unless it has as many vehicles as the next point.",
            *[f"It stopped early, as {proof.stopped_because}. More time would not help."] * bool(proof.stopped_because),
        ]
