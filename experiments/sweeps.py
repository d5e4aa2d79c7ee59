"""The limit, iterations and bees sweeps on all 168 instances, with one seed. About 45 minutes on two cores."""

from common import output_folder

import veabc

for sweep in ("limit", "iterations", "bees"):
    veabc.run(f"+sweep={sweep}", output=output_folder("sweeps"))
