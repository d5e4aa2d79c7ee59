# Any program that reads an instance from a file and prints routes. docs/solution-files.md lists the placeholders.
_target_: veabc.solvers.command.CommandSolver

# The command to run, with placeholders in braces, such as ./mine {instance} {time_limit} {seed}
command: null
# The program is stopped after this many seconds.
time_limit: 5
# The instance file is written in this format, which is solomon or vrplib.
format: solomon
# How the program rounds the distances that it computes from coordinates: trunc1, exact or round.
# By default it is assumed to use trunc1 with the format solomon, and round with vrplib.
rounding: null
# A program that prints only after its time is up gets this many further seconds. Tables flag the overrun.
grace: 0
# Trials run again when the program changes, or a file that the command names, or a file that matches one of these
# patterns, such as build/**/*.class
files: []

# Any other key is a parameter of the program. For example, `alpha: 0.5` fills in {alpha} in the command.
# Likewise, `evaluations: 20000` fills in {evaluations}. The time limit still applies.
