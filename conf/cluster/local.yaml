kind: local  # Trials run on this machine, as many at once as `workers` says.
