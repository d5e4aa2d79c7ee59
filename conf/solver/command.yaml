_target_: veabc.solvers.command.CommandSolver

command: null    # such as ./mine {instance} {time_limit} {seed}; docs/own-solvers.md lists the placeholders
time_limit: 5    # seconds, after which the program is ended
format: solomon  # of the instance file; or vrplib
rounding: null   # what the program does with coordinates; by default trunc1 for solomon, and round for vrplib
grace: 0         # further seconds, for a program that prints only after its time is up; tables flag the overrun
files: []        # patterns of further files whose contents decide the results, such as build/**/*.class
# Any other key, such as `alpha: 0.5`, fills {alpha} in the command.
