"""Results folders with made-up fronts, whose tables can be worked out by eye."""

import json
from datetime import UTC, datetime

import pyarrow as pa

from veabc.problem.benchmarks import catalogue
from veabc.problem.benchmarks.best_known import published_values
from veabc.store.experiments import Experiment, save_experiment
from veabc.store.schema import SCHEMAS
from veabc.store.writer import RowWriter


def trial(instance, front, setting="paper", seed=1, customers=25, rounding="trunc1", **parameters):
    """`front` lists (vehicles, distance), or is None for a trial that is missing. It may be empty."""
    return {
        "trial_id": f"{instance} {customers} {setting} {seed} {rounding}",
        "instance": instance,
        "customers": customers,
        "solver": "paper",
        "setting": setting,
        "seed": seed,
        "rounding": rounding,
        "benchmark": instance if instance.isalnum() else None,
        "instance_digest": f"{instance} {customers}",
        "parameters": json.dumps(parameters),
        "code_version": "v1",
        "seconds": 2.0,
        "front": front
        and [{"vehicles": v, "distance": d, "waiting": 0, "routes": [[1]], "exceeds_fleet": v > 25} for v, d in front],
        "trace": front and [(0.5, 1, 25, 2000.0), (1.0, 2, front[0][0], front[-1][1])],
        "operators": [("swap", 10, 1)],
        "versions": "{}",
        "cpu": "made up",
        "finished": datetime.now(UTC),
    }


def solomon(setting, excess, **parameters):
    """A trial for each of the first instances at 25 customers, longer than its optimum by so many per cent, or None."""
    optima = published_values("solomon-shortest")
    return [
        trial(name, [] if more is None else [(3, optima[name, 25].distance * (1 + more / 100))], setting, **parameters)
        for name, more in zip(catalogue.names("solomon"), excess, strict=False)
    ]


def store(folder, trials, name="paper", places=None):
    writer = RowWriter(folder, "trials")
    for row in trials:
        if row["front"] is not None:
            writer.add(row)
    writer.flush()
    places = places or {row["setting"]: {} for row in trials}
    save_experiment(folder, Experiment(name, {}, places, pa.Table.from_pylist(trials, SCHEMAS["experiments"])))
    return folder
