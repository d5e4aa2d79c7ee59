"""Runs trials as Ray tasks. The command's process holds the pool, and a child process is Ray's driver."""
