"""Check the pinned results of the bundled solvers and, where they hold, record today's source as the released solver.

Run `python -m experiments.pins` after editing a bundled solver or anything that it imports. Until then the edited
solver has an identity of its own, and users' stored trials of it would run again.
"""

import argparse
import sys

from experiments.pins.cases import CASES, why_pins_do_not_apply
from experiments.pins.record import RESULTS_NEVER_CHANGE, check_pins, record_solver

parser = argparse.ArgumentParser(prog="python -m experiments.pins", description=__doc__)
parser.add_argument("solvers", nargs="*", metavar="SOLVER", help=f"any of {', '.join(CASES)}; all by default")
parser.add_argument("--check", action="store_true", help="only check the pins, and record nothing")
parser.add_argument(
    "--results-changed",
    action="store_true",
    help="the solvers named are meant to give other results now: pin those, under a new identity",
)
options = parser.parse_args()
if strangers := set(options.solvers) - set(CASES):
    parser.error(f"there is no bundled solver called {', '.join(sorted(strangers))}")
if options.results_changed and (options.check or not options.solvers):
    parser.error("--results-changed needs the names of the solvers, and does not go with --check")
if options.results_changed and RESULTS_NEVER_CHANGE in options.solvers:
    parser.error(f"{RESULTS_NEVER_CHANGE} must give the same routes in every release, so its pins cannot be replaced")

exit_code = 0
for solver in options.solvers or CASES:
    if reason := why_pins_do_not_apply(solver):
        print(f"{solver}: nothing was checked or recorded, because {reason}.")
        exit_code = 1
        continue
    fingerprints, broken = check_pins(solver)
    if options.results_changed:
        record_solver(solver, fingerprints, new_identity=True)
        print(f"{solver}: {len(fingerprints)} results are pinned under a new identity. Stored trials will run again.")
    elif broken:
        print(f"{solver}: nothing was recorded, because these cases give other results now: {'; '.join(broken)}.")
        exit_code = 1
    elif options.check:
        print(f"{solver}: all pinned results hold.")
    else:
        record_solver(solver, fingerprints)
        print(f"{solver}: all pinned results hold, so today's source keeps the released identity.")
sys.exit(exit_code)
