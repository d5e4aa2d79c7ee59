defaults:
  - _self_
  - instances: solomon
  - solver: paper
  - cluster: local

output: results/runs
name: null        # of the experiment; by default the sweep's, or else the solver's
seeds: 1          # a count means seeds 1 to that; a list, or 41,42,43, names them
rounding: auto    # trunc1, exact or round; auto is trunc1 for benchmarks, else what the file declares, else exact
objectives: null  # of vehicles, distance, waiting, makespan, lateness and MODULE.FUNCTION; by default the first two
workers: null     # on this machine; by default one for each usable CPU
timeout: null     # seconds after which a trial is ended; what it had yielded is kept, and flagged
memory: null      # such as 2G or 500M: a trial that holds more is ended, and has failed
dry_run: false    # print the plan and stop
sweep: {}         # +sweep=NAME takes one from sweep/
