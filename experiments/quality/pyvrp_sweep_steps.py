"""Find the number of steps (`solver.rungs`) with which PyVRP's sweep, `solver=pyvrp_ladder`, gives the best fronts.

    python -m experiments.quality.pyvrp_sweep_steps [TIME_LIMIT]

It prints the hypervolume ratio and IGD+ of each number, and takes 22 times the time limit on two cores.
"""

import sys
import tempfile

import veabc
from experiments.common.run_conditions import RIVALS

# None of these instances is among those on which makespan.py and waiting.py measure the sweep.
INSTANCES = {"makespan": ["R105", "R205", "RC105", "RC205"], "waiting": ["R208", "R211", "RC201", "RC205"]}
STEPS = {"makespan": "10,20,40,80,160,320,640", "waiting": "10,20,40,80"}

if __name__ == "__main__":
    for objective, names in INSTANCES.items():
        overrides = ["solver=pyvrp_ladder", f"solver.rungs={STEPS[objective]}", f"objectives=[distance,{objective}]"]
        if len(sys.argv) > 1:
            overrides.append(f"solver.time_limit={sys.argv[1]}")
        instances = {"names": names, "customers": 100}
        with tempfile.TemporaryDirectory() as folder:
            results = veabc.run(overrides, instances=instances, output=folder, config_dir=RIVALS)
            table = results.compare()[["setting", "hypervolume ratio", "IGD+"]]
        print(objective, table.to_string(index=False), sep="\n")
