"""The exit codes of a command that does not succeed."""

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130
