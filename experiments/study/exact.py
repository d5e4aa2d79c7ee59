"""`solver=exact` on all 168 instances, then long runs of hybrid where it leaves a front open. About an hour."""

import veabc
from experiments.common.publishing import output_folder

EXACT_SECONDS = {25: 60, 50: 300, 100: 60}
HYBRID_SECONDS = {50: 10, 100: 20}
# Not those of the comparisons, which would then be measured against themselves.
HYBRID_SEEDS = [3, 4, 5]

output, unproved = output_folder("fronts"), {}
studies = {f"exact-{size}": (size, True) for size in EXACT_SECONDS} | {"exact-25-from-nothing": (25, False)}
for name, (size, warm_start) in studies.items():
    solver = ["solver=exact", f"solver.time_limit={EXACT_SECONDS[size]}", f"solver.warm_start={warm_start}"]
    results = veabc.run(solver, f"instances.customers={size}", name=name, output=output)
    trials, points = results.trials, results.fronts
    unproved[name] = trials.loc[~trials["proved"], "instance"].tolist()
    fewest_proved = trials["vehicles"] == trials["fewest_vehicles_bound"]
    open_gaps = (100 * (1 - points["distance_bound"] / points["distance"]))[~points["proved"]]
    print(
        f"{name}: {trials['proved'].sum()} fronts, {points['proved'].sum()} of {len(points)} points and "
        f"{fewest_proved.sum()} smallest fleets proved; {trials['seconds'].sum():.0f} s in all, at most "
        f"{trials['seconds'].max():.1f} s and {trials['peak_megabytes'].max():.0f} MB.",
        flush=True,
    )
    if len(open_gaps):
        print(f"  Open: {unproved[name]}. Bounds are {open_gaps.median():.1f}% below, at most {open_gaps.max():.1f}%.")

# It has a point that the shorter runs miss.
longer = ["solver=hybrid", "solver.time_limit=45", "instances.names=R211.100", "seeds=[3,4,5,6]"]
veabc.run(longer, name="hybrid-R211", output=output)

for size, seconds in HYBRID_SECONDS.items():
    if names := [f"{name}.{size}" for name in unproved[f"exact-{size}"]]:
        solver = ["solver=hybrid", f"solver.time_limit={seconds}"]
        veabc.run(solver, instances={"names": names}, seeds=HYBRID_SEEDS, name=f"hybrid-{size}", output=output)
