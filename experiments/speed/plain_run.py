"""Time `veabc run` with its defaults from start to exit, and then again when all its trials are already stored.

    python -m experiments.speed.plain_run

It takes three to four minutes.
"""

import tempfile

import veabc
from experiments.common.measuring import measure

with tempfile.TemporaryDirectory() as output:
    first = measure("run", f"output={output}")
    search = veabc.load_results(output, "paper").trials["seconds"].sum()
    print(f"168 trials: {first.seconds:.0f} s, with {search:.0f} s of search; worker {first.worker_megabytes:.0f} MB")
    second = measure("run", f"output={output}")
    print(f"The same command again: {second.seconds:.1f} s")
