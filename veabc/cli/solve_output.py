"""What `veabc solve` prints: the Pareto front as text or as JSON, and a message if it has no usable solution."""

import json
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from veabc.analysis.solutions.front_lines import front_lines, shown_rows
from veabc.analysis.solutions.published import best_known
from veabc.analysis.solutions.schedules import schedule_lines, stop_records
from veabc.api.solved import no_solution_phrase
from veabc.problem.benchmarks.best_known import BestKnown
from veabc.problem.instance import CONSTRAINTS, Instance, constraints_text
from veabc.problem.objectives.built_in import PAPERS_OBJECTIVES, computed_with
from veabc.problem.objectives.names import (
    Objectives,
    objective_headings,
    objectives_in_words,
    parse_objectives,
)
from veabc.problem.solution import Solution, values_of
from veabc.solvers.findings import Outcome
from veabc.wording import counted

# A point in the JSON has these keys besides its objectives, so a user's objective cannot have one as its short name.
_RESERVED_KEYS = ("routes", "bound", "proved", "exceeds_fleet", "answer", "schedules")


@dataclass(frozen=True)
class SolveOutput:
    """The result of one `veabc solve`, with what is needed to print it. `fleet_was_given` stands for `--fleet`."""

    instance: Instance
    outcome: Outcome
    solver: str
    seed: int
    interrupted: bool
    fleet_was_given: bool

    @cached_property
    def answer(self) -> Solution | None:
        """The solution with the least total distance that fits the fleet, or None if no solution is to be marked.

        One is marked only if distance is an objective, and only if the fleet matters: either the user gave `--fleet`,
        or the front trades vehicles against distance and some of its points exceed the fleet.
        """
        front, objectives = self.outcome.front, self.outcome.objectives
        if "distance" not in objectives:
            return None
        fitting = [solution for solution in front if not self.instance.exceeds_fleet(solution.vehicles)]
        fleet_cuts_front = "vehicles" in objectives and len(fitting) < len(front)
        if not self.fleet_was_given and not fleet_cuts_front:
            return None
        return min(fitting, key=lambda solution: solution.distance, default=None)

    def as_text(self, with_routes: bool, in_full: bool, asked_point: int | None = None) -> str:
        """Return the text for the terminal. The arguments stand for `--routes`, `--all` and `--point`."""
        front = self.outcome.front
        answer_rows = [row for row, solution in enumerate(front) if solution is self.answer]
        rows = sorted({*shown_rows(front, self.outcome.objectives, in_full, asked_point), *answer_rows})
        heading, *points = front_lines(front, rows, self._columns(), self._remark)
        if self.outcome.proof:
            heading += f" {'bound':>12}"
        table = ["", heading, *points] if front else []
        lines = [self._instance_line(), self._solver_line(), *table, *self._proof_lines()]
        if self._best_known:
            label, best = self._best_known
            vehicles = counted(best.vehicles or 0, "vehicle")
            lines += ["", f"Best known for {label}: {vehicles}, distance {best.distance:.2f}"]
        for row in rows:
            if with_routes and asked_point in (None, row + 1):
                lines += schedule_lines(self.instance, front[row])
        return "\n".join(lines)

    def as_json(self, with_routes: bool) -> str:
        """Return the object that `--json` prints. With `with_routes`, each point also has its routes' schedules."""
        instance, outcome, proof = self.instance, self.outcome, self.outcome.proof
        keys = objective_headings(computed_with(outcome.objectives), _RESERVED_KEYS)
        record = {
            **{name: getattr(instance, name) for name in ("customers", "capacity", "fleet", "rounding", *CONSTRAINTS)},
            "objectives": [keys[name] for name in outcome.objectives],
            "instance": instance.name,
            "ids": instance.ids,
            "solver": self.solver,
            "seed": self.seed,
            "seconds": outcome.seconds,
            "interrupted": self.interrupted,
            "front": [self._point_record(row, keys, with_routes) for row in range(len(outcome.front))],
            "proved": bool(proof and proof.proved),
        }
        if proof:
            record["fewest_vehicles_bound"] = proof.fewest_vehicles_bound
            record["stopped_because"] = proof.stopped_because
        record["best_known"] = self._best_known[1]._asdict() if self._best_known else None
        return json.dumps(record)

    def failure_message(self) -> str | None:
        """Return why the front is of no use to the user, or None if it has a solution that fits the fleet."""
        if not self.outcome.front:
            message = f"{no_solution_phrase(self.instance).capitalize()} was found."
            is_hopeless = self.outcome.proof is not None and self.outcome.proof.proved
            if not is_hopeless and (nearest := self.outcome.nearest_to_cap):
                message += f" The fewest vehicles found is {nearest.vehicles}: raise the limit, or search for longer."
            return message
        fewest = min(solution.vehicles for solution in self.outcome.front)
        if self.instance.exceeds_fleet(fewest):
            return f"No solution found fits the fleet of {self.instance.fleet}; the fewest vehicles is {fewest}."
        return None

    @cached_property
    def _best_known(self) -> tuple[str, BestKnown] | None:
        return best_known(self.instance) if "distance" in self.outcome.objectives else None

    def _point_record(self, row: int, keys: dict[str, str], with_routes: bool) -> dict[str, Any]:
        solution = self.outcome.front[row]
        record: dict[str, Any] = dict(zip(keys.values(), values_of(solution, keys), strict=True))
        record["routes"] = solution.routes
        if proof := self.outcome.proof:
            record["bound"] = proof.bounds[row]
            record["proved"] = proof.points_proved[row]
        record["exceeds_fleet"] = self.instance.exceeds_fleet(solution.vehicles)
        record["answer"] = solution is self.answer
        if with_routes:
            record["schedules"] = [stop_records(self.instance, route) for route in solution.routes]
        return record

    def _instance_line(self) -> str:
        instance = self.instance
        facts = [f"{instance.customers} customers", f"capacity {instance.capacity:g}"]
        if instance.fleet:
            facts.append(f"fleet {instance.fleet}")
        facts.append(f"rounding {instance.rounding}")
        if instance.degrees and instance.distance is None:
            facts.append("great-circle km")
        if instance.clock or instance.tick != 1:
            facts.append("times in minutes")
        facts += constraints_text(instance).split()
        return f"{instance.name}: {', '.join(facts)}"

    def _solver_line(self) -> str:
        line = f"Solver {self.solver}, seed {self.seed}, {self.outcome.seconds:.1f} s"
        line += f", optimising {objectives_in_words(self.outcome.objectives)}"
        return f"{line}, interrupted" if self.interrupted else line

    def _columns(self) -> Objectives:
        """Return the objectives to print: the paper's three, those optimised, and those that a constraint limits."""
        names = [*PAPERS_OBJECTIVES, *self.outcome.objectives]
        if self.instance.max_duration is not None:
            names.append("makespan")
        if self.instance.max_lateness:
            names.append("lateness")
        return parse_objectives(names)

    def _remark(self, row: int) -> str:
        """Return what follows a point's values on its line: its lower bound, and how it stands to the fleet."""
        solution = self.outcome.front[row]
        proof = self.outcome.proof
        remark = ""
        if proof and proof.points_proved[row]:
            remark += f" {solution.distance:12.2f}  proved"
        elif proof:
            # The bound is rounded down, so that the printed number is still a lower bound.
            remark += f" {math.floor(100 * proof.bounds[row] + 1e-6) / 100:12.2f}"
        if solution is self.answer:
            remark += f"  the answer for a fleet of {self.instance.fleet}"
        if self.instance.exceeds_fleet(solution.vehicles):
            remark += "  more than the fleet"
        return remark

    def _proof_lines(self) -> list[str]:
        proof = self.outcome.proof
        if proof is None:
            return []
        if proof.proved and not self.outcome.front:
            fewest = counted(proof.fewest_vehicles_bound, "vehicle")
            return ["", f"It is proved that no solution keeps to max_vehicles: any solution needs at least {fewest}."]
        if proof.proved:
            return ["", "The whole front is proved optimal: no solution dominates a point, and no point is missing."]
        lines = [
            "",
            f"The front is not proved. Any solution needs at least {counted(proof.fewest_vehicles_bound, 'vehicle')}.",
            "No solution with fewer vehicles than the next point has a total distance below a point's bound.",
        ]
        if proof.stopped_because:
            lines.append(f"The solver stopped early, as {proof.stopped_because}. More time would not help.")
        return lines
