"""The ways that `veabc solve` hands over a front."""

import json
import math
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from veabc.cli.schedules import schedule_lines, stops_of
from veabc.problem.benchmarks.best_known import BestKnown, default_reference, published_figures
from veabc.problem.benchmarks.catalogue import benchmark_of
from veabc.problem.benchmarks.fronts import reference_front
from veabc.problem.instance import Instance
from veabc.problem.solution import Solution
from veabc.solvers.findings import Outcome
from veabc.wording import counted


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
        matters = self.fleet_was_given or len(fitting) < len(self.outcome.front)
        return min(fitting, key=lambda point: point.distance, default=None) if matters else None

    def as_text(self, with_routes: bool) -> str:
        instance = self.instance
        lines = [
            f"{instance.name}: {instance.customers} customers, capacity {instance.capacity:g}, "
            f"{f'fleet {instance.fleet}, ' if instance.fleet else ''}rounding {instance.rounding}"
            + ", great-circle km" * (instance.degrees and instance.distance is None)
            + ", times in minutes" * bool(instance.clock),
            f"Solver {self.solver}, seed {self.seed}, {self.outcome.seconds:.1f} s"
            + ", interrupted" * self.interrupted,
            "",
            f"{'vehicles':>8} {'distance':>12} {'waiting':>12}" + f" {'bound':>12}" * bool(self.outcome.proof),
        ]
        for point, known in zip(self.outcome.front, self._known_of_points(), strict=True):
            line = f"{point.vehicles:8} {point.distance:12.2f} {point.waiting:12.2f}"
            if known:
                # Rounded down, a bound is still one.
                bound = point.distance if known["proved"] else math.floor(100 * known["bound"] + 1e-6) / 100
                line += f" {bound:12.2f}" + "  proved" * known["proved"]
            line += f"  the answer for a fleet of {instance.fleet}" * (point is self.chosen)
            lines.append(line + "  more than the fleet" * instance.exceeds_fleet(point.vehicles))
        lines += self._proof_lines()
        if self._best_known:
            label, best = self._best_known
            fleet = counted(best.vehicles or 0, "vehicle")
            lines += ["", f"Best known for {label}: {fleet}, distance {best.distance:.2f}"]
        for point in self.outcome.front if with_routes else []:
            lines += schedule_lines(instance, point)
        return "\n".join(lines)

    def as_json(self, with_routes: bool) -> str:
        front = [
            asdict(point)
            | known
            | {"exceeds_fleet": self.instance.exceeds_fleet(point.vehicles), "answer": point is self.chosen}
            | ({"schedules": [stops_of(self.instance, route) for route in point.routes]} if with_routes else {})
            for point, known in zip(self.outcome.front, self._known_of_points(), strict=True)
        ]
        proof = self.outcome.proof
        return json.dumps(
            {name: getattr(self.instance, name) for name in ("customers", "capacity", "fleet", "rounding")}
            | {"instance": self.instance.name, "ids": self.instance.ids, "solver": self.solver, "seed": self.seed}
            | {"seconds": self.outcome.seconds, "interrupted": self.interrupted, "front": front}
            | {"proved": bool(proof and proof.proved)}
            | ({"fewest_vehicles_bound": proof.fewest_vehicles_bound} if proof else {})
            | {"best_known": self._best_known and self._best_known[1]._asdict()}
        )

    def reference(self) -> list[tuple[float, float]]:
        """The best points known, as vehicles and distance."""
        instance = self.instance
        shipped = reference_front(benchmark_of(instance), instance.customers, instance.rounding)
        if shipped or not self._best_known:
            return [point[:2] for point in shipped]
        return [(self._best_known[1].vehicles or 0, self._best_known[1].distance)]

    def shortfall(self) -> str | None:
        """Why the front is of no use, if it is not."""
        if not self.outcome.front:
            return "No feasible solution was found."
        if self.instance.exceeds_fleet(fewest := self.outcome.front[0].vehicles):
            return f"No solution found fits the fleet of {self.instance.fleet}; the fewest vehicles is {fewest}."
        return None

    @cached_property
    def _best_known(self) -> tuple[str, BestKnown] | None:
        benchmark, customers = benchmark_of(self.instance), self.instance.customers
        reference = default_reference(benchmark, customers, self.instance.rounding)
        if not benchmark or not reference:
            return None
        return f"{benchmark}.{customers} ({reference})", published_figures(reference)[benchmark, customers]

    def _known_of_points(self) -> list[dict[str, Any]]:
        if (proof := self.outcome.proof) is None:
            return [{} for _ in self.outcome.front]
        return [{"bound": bound, "proved": met} for bound, met in zip(proof.bounds, proof.points_proved, strict=True)]

    def _proof_lines(self) -> list[str]:
        if (proof := self.outcome.proof) is None:
            return []
        if proof.proved:
            return ["", "The whole front is proved: no fleet can drive less, and no smaller fleet will do."]
        return [
            "",
            f"The front is not proved. It takes at least {counted(proof.fewest_vehicles_bound, 'vehicle')}.",
            "No tour is shorter than a point's bound, unless it has as many vehicles as the next point.",
        ]
