"""Measure the time and the size of `veabc report` on 168 instances, four settings and ten seeds.

    python -m experiments.speed.report_size

The trials are short, so their Pareto fronts have more points than those of a real study, and share fewer routes. It
takes about three minutes on two cores.
"""

import tempfile
from pathlib import Path

from experiments.common.measuring import measure

with tempfile.TemporaryDirectory() as folder:
    measure("run", "+sweep=limit", "seeds=10", "solver.iterations=3", f"output={folder}")
    report = measure("report", folder)
    page = Path(report.output.strip())
    has_all = '"isWhole":true' in page.read_text()
    print(f"{report.seconds:.1f} s, {page.stat().st_size / 1e6:.1f} MB; it holds every point's routes: {has_all}")
