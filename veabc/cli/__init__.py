"""The command line. Each command is a thin layer over the other packages.

A command imports those packages only after it has parsed its arguments, so that `--help` answers at once.
"""
