# The defaults of `veabc run`. Override any key on the command line, as in `seeds=10` or `solver=hybrid`.

# Each of the last three entries picks a file from the folder of that name.
defaults:
  - _self_
  - instances: solomon
  - solver: paper
  - cluster: local

# Results are stored in this folder, which several experiments may share.
output: results/runs
# The experiment's name. By default it is named after the sweep, or else after the solver.
name: null
# A number N runs the seeds 1 to N. A list such as [7,8], or 41,42,43 on the command line, names the seeds.
seeds: 1
# Distances and travel times are cut to one decimal (trunc1), left unrounded (exact) or made whole (round).
# auto takes trunc1 for the benchmarks. For other files it takes what the file declares, or else exact.
rounding: auto
# The objectives to minimise: any of vehicles, distance, waiting, makespan, lateness, duration, fuel and imbalance, or
# your own as MODULE.FUNCTION. By default they are vehicles and distance.
objectives: null
# This many trials run at once on this machine. By default there is one for each usable CPU.
workers: null
# A trial is stopped after this many seconds. The solutions that it had yielded are kept, and it is flagged.
timeout: null
# A trial that uses more memory than this, such as 2G or 500M, is stopped and counts as failed.
memory: null
# The results folder gets a copy of your own config and source files, for `veabc rerun`. If false, only their digests.
store_source: true
# If true, the plan is printed and nothing runs.
dry_run: false
# A sweep compares several settings of a solver. `+sweep=NAME` loads one from the folder sweep/.
sweep: {}
