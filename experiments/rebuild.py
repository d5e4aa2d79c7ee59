"""Rebuild every published table from the Parquet files. With --figures, rebuild the reports and figures too."""

import argparse
import io
import re
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

# This lets the script be run by its path as well, wherever veabc is installed.
sys.path.append(str(Path(__file__).parents[1]))

import veabc
from experiments.common.publishing import PUBLISHED, write_if_changed
from experiments.study.baseline_standings import baseline_standings
from experiments.study.baselines import OBJECTIVES as BASELINES_OBJECTIVES
from experiments.study.claims import claim_tables
from experiments.study.front_standings import dense_front, front_standings
from experiments.study.standings import SIZES, standings_tables
from veabc.analysis.comparison.labels import find_setting, labelled
from veabc.analysis.tables.inputs import TableInputs
from veabc.analysis.tables.parts import View, every_part, render_tables
from veabc.runner.machine import usable_cpus

# The experiments of each study. The slowest come first, so that the workers finish together. Experiments whose
# names are joined by + are compared side by side.
EXPERIMENTS = {
    "sweeps": ["bees", "limit", "iterations"],
    "two-objectives": ["waiting", "makespan", "waiting+legrand"],
    "baselines": [f"{budget}-{objective}" for budget in ("time", "evaluations") for objective in BASELINES_OBJECTIVES],
    "five-objectives": ["five"],
    "paper": ["paper", "sectors"],
    "solvers": ["small", *(f"{objective}-{size}" for objective in ("distance", "vehicles") for size in SIZES)],
    "fronts": ["exact-25", "exact-50", "exact-100", "exact-100-long"],
    "tuning": ["tune-25", "tune-25-gap", "tune-50", "tune-50-gap"],
}
# The published sweeps ask whether the paper's values are the best, so each is tested against those values.
CONTROLS = {"limit": "limit x1", "iterations": "iterations x1", "bees": "employed x1, onlookers x1"}
# These are the solvers' names in print.
LABELS = {"nsga2": "NSGA-II", "nsga3": "NSGA-III", "moead": "MOEA/D", "spea2": "SPEA2"}
# This study has enough seeds for a journal's tables and figures, so it publishes the report's results section.
JOURNAL_STUDY = "baselines"
JOURNAL_TABLES = ["per-instance", "ranks", "coverage"]
# In the other studies, these files would add more bulk to the repository than they tell. `veabc report` writes them.
JOURNAL_FILES = ("paper/", "figures/boxes", "figures/critical-difference")
ROOT = PUBLISHED.parents[1]
PAGES = [ROOT / "README.md", ROOT / "docs" / "benchmarks.md", PUBLISHED / "paper" / "claims.md"]
README_PICTURE = PUBLISHED / "two-objectives" / "front.png"


def published_results(folder: Path, name: str) -> veabc.Results:
    """Load one of EXPERIMENTS, with the baselines under their usual names."""
    results = veabc.load_results(folder, name.split("+"))
    return labelled(results, {name: label for name, label in LABELS.items() if find_setting(results, name)})


def full_tables(results: veabc.Results, name: str) -> str:
    """Return the text of an experiment's tables.md.

    Solvers that minimised the number of vehicles are ranked on that, and not on distance or on Pareto fronts.
    """
    parts = ["fleets", "families", "instances"] if name.startswith("vehicles-") else every_part(results)
    if name in CONTROLS:
        parts.append("parameters")
    if name in EXPERIMENTS[JOURNAL_STUDY]:
        parts += JOURNAL_TABLES
    return render_tables(results, View("markdown", parts, columns=["all"], against=CONTROLS.get(name)))


def rebuild(folder: Path, name: str, with_figures: bool) -> None:
    """Rewrite one experiment's published files, but only those whose content changes."""
    results = published_results(folder, name)
    write_if_changed(folder / name / "tables.md", full_tables(results, name).encode())
    if with_figures:
        from veabc.analysis.report.writing import report_files

        for path, content in report_files(TableInputs(results, against=CONTROLS.get(name))).items():
            if _is_published(folder.name, path):
                write_if_changed(folder / name / path, content)


def _is_published(study: str, path: str) -> bool:
    """Return whether this file of a report belongs among a study's published files."""
    return path.startswith("paper/") if study == JOURNAL_STUDY else not path.startswith(JOURNAL_FILES)


def pages_with_claims() -> dict[Path, str]:
    """Return the text of each of PAGES, with a fresh table after each marker such as <!-- claims: text -->."""
    tables = claim_tables(PUBLISHED / "paper") | standings_tables(PUBLISHED / "solvers") | front_standings()
    tables |= baseline_standings(
        {name: published_results(PUBLISHED / "baselines", name) for name in EXPERIMENTS["baselines"]}
    )
    marked = re.compile(r"(<!-- claims: (\w+) -->\n\n)(?:\|.*\n)*")
    return {page: marked.sub(lambda mark: mark[1] + tables[mark[2]], page.read_text()) for page in PAGES}


def ignore_input_warnings() -> None:
    """Silence the warnings about results, since the tables repeat them as notes."""
    warnings.simplefilter("ignore", veabc.InputWarning)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figures", action="store_true")
    with_figures = parser.parse_args().figures
    ignore_input_warnings()
    with ProcessPoolExecutor(usable_cpus(), initializer=ignore_input_warnings) as pool:
        pages = pool.submit(pages_with_claims)
        listed = [(PUBLISHED / study, name) for study, names in EXPERIMENTS.items() for name in names]
        for job in [pool.submit(rebuild, folder, name, with_figures) for folder, name in listed]:
            job.result()
    for page, text in pages.result().items():
        write_if_changed(page, text.encode())
    if with_figures:
        dense_front().savefig(picture := io.BytesIO(), format="png")
        write_if_changed(README_PICTURE, picture.getvalue())
