"""Measure how the choices that the paper leaves open change the mean gap of `solver=paper`, at 25 and 50 customers.

    python -m experiments.quality.open_choices

It takes about a minute, and stores nothing.
"""

import tempfile

import veabc

CHOICES: dict[str, dict[str, object]] = {
    "one operator": {"most_operators": 1},
    "1 to 9, any feasible": {"most_operators": 9, "keep": "feasible"},
    "1 to 9, not worse": {"most_operators": 9},
}

with tempfile.TemporaryDirectory() as output:
    for name, parameters in CHOICES.items():
        overrides = [f"solver.{key}={value}" for key, value in parameters.items()]
        trials = veabc.run(overrides, "instances.customers=[25,50]", output=output).trials
        print(name, trials.groupby("customers")["gap"].mean().round(2).to_dict(), flush=True)
