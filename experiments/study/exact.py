"""Try to prove the Pareto fronts of all 168 Solomon instances with `solver=exact`.

    python -m experiments.study.exact [RESULTS_FOLDER]

Where a front stays unproved, longer runs of `exact` and of `hybrid` follow. It takes about 80 minutes.
"""

import veabc
from experiments.common.publishing import output_folder

# These trials feed the reference fronts. Their seeds differ from those of the comparisons, whose trials would otherwise
# be measured against themselves.
HYBRID_SEEDS = [3, 4, 5]

output = output_folder("fronts")


def prove(name: str, seconds: int, *overrides: str) -> list[str]:
    """Run `exact` as the experiment `name`, print what it proved, and return the instances that stay unproved."""
    results = veabc.run("solver=exact", f"solver.time_limit={seconds}", *overrides, name=name, output=output)
    trials, points = results.trials, results.fronts
    unproved = trials.loc[~trials["proved"], "instance"].tolist()
    fewest_proved = trials["vehicles"] == trials["fewest_vehicles_bound"]
    gaps = 100 * (1 - points["distance_bound"] / points["distance"])
    print(
        f"{name}: {trials['proved'].sum()} fronts, {points['proved'].sum()} of {len(points)} points and "
        f"{fewest_proved.sum()} smallest fleets proved; {trials['seconds'].sum():.0f} s in all, at most "
        f"{trials['seconds'].max():.1f} s and {trials['peak_megabytes'].max():.0f} MB.",
        flush=True,
    )
    open_gaps = gaps[~points["proved"]]
    if len(open_gaps):
        gaps_at_shortest = gaps.groupby(points["trial_id"]).last()
        print(
            f"  Open: {unproved}. Bounds are {open_gaps.median():.1f}% below, at most {open_gaps.max():.1f}%, and on a "
            f"front's shortest distance at most {gaps_at_shortest.max():.1f}%.",
            flush=True,
        )
    return unproved


def instance_overrides(names: list[str]) -> list[str]:
    return ["instances.customers=100", f"instances.names=[{','.join(names)}]"]


open_after_a_minute = prove("exact-100", 60, "instances.customers=100")
prove("exact-100-early", 10, "instances.customers=100")
prove("exact-50", 300, "instances.customers=50")
prove("exact-25", 60, "instances.customers=25")
prove("exact-25-from-nothing", 60, "instances.customers=25", "solver.warm_start=false")
still_open = prove("exact-100-long", 300, *instance_overrides(open_after_a_minute))

hybrid = ["solver=hybrid", "solver.time_limit=20"]
veabc.run(hybrid, instance_overrides(still_open), seeds=HYBRID_SEEDS, name="hybrid-100", output=output)
# The front of R211 has a point that the shorter runs miss.
longer = ["solver=hybrid", "solver.time_limit=45", "instances.names=R211.100", "seeds=[3,4,5,6]"]
veabc.run(longer, name="hybrid-R211", output=output)
