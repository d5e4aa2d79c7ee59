"""`veabc run` as it comes, timed from start to exit, and again when all is stored. Three to four minutes."""

import tempfile

import veabc
from experiments.common.measuring import measure

with tempfile.TemporaryDirectory() as output:
    first = measure("run", f"output={output}")
    busy = veabc.load_results(output, "paper").trials["seconds"].sum()
    print(f"168 trials: {first.seconds:.0f} s, with {busy:.0f} s of search; worker {first.worker_megabytes:.0f} MB")
    print(f"The same command again: {measure('run', f'output={output}').seconds:.1f} s")
