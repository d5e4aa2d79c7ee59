"""How the paper's open choices change the results, at 25 and 50 customers. About a minute; nothing is kept."""

import tempfile

import veabc

READINGS: dict[str, dict[str, object]] = {
    "one operator": {"most_operators": 1},
    "1 to 9, any feasible": {"most_operators": 9, "keep": "feasible"},
    "1 to 9, not worse": {"most_operators": 9},
}

with tempfile.TemporaryDirectory() as output:
    for name, parameters in READINGS.items():
        overrides = [f"solver.{key}={value}" for key, value in parameters.items()]
        trials = veabc.run(overrides, "instances.customers=[25,50]", output=output).trials
        print(name, trials.groupby("customers")["gap"].mean().round(2).to_dict(), flush=True)
