"""How many rungs serve PyVRP's ladder best. Its argument is the time limit, and it takes 22 times that on two cores."""

import sys
import tempfile

import veabc
from experiments.common.rivalry import RIVALS

# None is in the samples of shifts.py and waiting.py.
INSTANCES = {"makespan": ["R105", "R205", "RC105", "RC205"], "waiting": ["R208", "R211", "RC201", "RC205"]}
RUNGS = {"makespan": "10,20,40,80,160,320,640", "waiting": "10,20,40,80"}

if __name__ == "__main__":
    for objective, names in INSTANCES.items():
        with tempfile.TemporaryDirectory() as folder:
            ladders = ["solver=pyvrp_ladder", f"solver.rungs={RUNGS[objective]}", f"objectives=[distance,{objective}]"]
            ladders += [f"solver.time_limit={seconds}" for seconds in sys.argv[1:2]]
            results = veabc.run(ladders, instances={"names": names, "customers": 100}, output=folder, config_dir=RIVALS)
            print(
                objective, results.compare()[["setting", "hypervolume ratio", "IGD+"]].to_string(index=False), sep="\n"
            )
