"""Compare two baselines on distance and makespan, test their differences, and save a figure. It needs pymoo."""

import veabc

results = veabc.run(
    "solver=nsga2,moead",
    "solver.evaluations=1000",
    "instances.names=R20*.25",
    objectives=["distance", "makespan"],
    seeds=4,
    name="two-baselines",
)
labels = {"nsga2": "NSGA-II", "moead": "MOEA/D"}

# This is the paired test over all the instances.
print(results.compare("fronts", label=labels).to_string(index=False))

# This tests the runs on each instance. A mark says whether MOEA/D is better (+) or worse (-) than NSGA-II.
marks = results.per_instance(indicator="igd_plus", against="nsga2", label=labels)
print(marks[["instance", "setting", "mean", "sd", "p", "mark"]].to_string(index=False))

results.plot().savefig("comparison.pdf")
