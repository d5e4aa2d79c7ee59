"""Time and size of the report on 168 instances, four settings and ten seeds. About three minutes on two cores.

The trials are short, so their fronts have more points than those of a real study, and share fewer routes.
"""

import tempfile
from pathlib import Path

from experiments.common.measuring import measure

with tempfile.TemporaryDirectory() as folder:
    measure("run", "+sweep=limit", "seeds=10", "solver.iterations=3", f"output={folder}")
    report = measure("report", folder)
    page = Path(report.output.strip())
    whole = '"isWhole":true' in page.read_text()
    print(f"{report.seconds:.1f} s, {page.stat().st_size / 1e6:.1f} MB; it holds every point's routes: {whole}")
