"""Runs trials in Slurm batch jobs. Each job starts a private Ray on its node."""
