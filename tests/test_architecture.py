import ast
import subprocess
import sys
from collections import defaultdict
from graphlib import TopologicalSorter

import pytest
from support.commands import ROOT

from veabc.cli.main import COMMANDS
from veabc.solvers.loading import BUNDLED, solver_class
from veabc.sources import source_files

MAY_IMPORT = {
    "problem": set(),
    "search": {"problem"},
    "solvers": {"problem", "search"},
    "store": {"problem"},
    "runner": {"problem", "solvers", "store"},
    "analysis": {"problem", "store"},
}
SHARED = ("errors", "sources", "trees", "wording")
ONLY_IN = {"ray": "runner/ray_pool/", "omegaconf": "runner/planning/", "numba": ("search/", "solvers/")}


PACKAGE = ROOT / "veabc"
MOST_LOOSE_FILES = 8
MODULES = {path.relative_to(ROOT).with_suffix("").parts: path for path in PACKAGE.rglob("*.py")}
FOLDERS = [path.parent for path in PACKAGE.rglob("__init__.py")]


def imports(path):
    """Every import as the parts of its name, also those inside a function or for type checkers alone."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from ((*node.module.split("."), alias.name) for alias in node.names)


IMPORTS = {module: list(imports(path)) for module, path in MODULES.items()}


def test_imports_point_one_way():
    assert sum(map(len, IMPORTS.values())) > len(MODULES) > len(FOLDERS) > 0
    for module, path in MODULES.items():
        place = path.relative_to(PACKAGE)
        for top, *rest in IMPORTS[module]:
            assert place.as_posix().startswith(ONLY_IN.get(top, "")), (place, top)
            if top == "veabc" and place.parts[0] in MAY_IMPORT:
                assert rest[0] in MAY_IMPORT[place.parts[0]] | {place.parts[0], *SHARED}, (place, rest)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: str(folder.relative_to(ROOT)))
def test_no_files_or_folders_import_one_another_in_a_circle(folder):
    inside = folder.relative_to(ROOT).parts
    depth, entries = len(inside), {path.stem for path in folder.iterdir()}
    needs = defaultdict(set)
    for module, names in IMPORTS.items():
        for name in names:
            if module[:depth] == name[:depth] == inside:
                entry = name[depth] if len(name) > depth and name[depth] in entries else "__init__"
                needs[module[depth]] |= {entry} - {module[depth]}
    assert set(TopologicalSorter(needs).static_order()) <= entries


def test_a_package_keeps_its_jobs_in_folders_and_the_manual_or_its_docstring_names_each():
    manual = (ROOT / "docs" / "architecture.md").read_text()
    for folder in FOLDERS:
        assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text())), f"{folder} does not say its job"
        if folder != PACKAGE:
            assert f"{folder.name}/" in manual + (folder.parent / "__init__.py").read_text()
        if folder.parent == PACKAGE and any(other.parent == folder for other in FOLDERS):
            assert len(list(folder.glob("[!_]*.py"))) <= MOST_LOOSE_FILES, folder


@pytest.mark.parametrize("target", BUNDLED.values())
def test_no_solver_can_reach_a_best_known_figure_or_a_reference_front(target):
    reached = source_files(solver_class(target).__module__)
    assert "veabc.solvers.parameters" in reached
    assert not [module for module in reached if module.startswith("veabc.problem.benchmarks")]


def test_a_solvers_identity_covers_its_kernels():
    assert "veabc.solvers.paper.moves" in source_files(solver_class(BUNDLED["paper"]).__module__)


def test_help_has_examples_and_loads_nothing_heavy():
    script = f"""
import contextlib, sys
from veabc.cli.main import main
for command in [[], *([name] for name in {list(COMMANDS)})]:
    with contextlib.suppress(SystemExit):
        main([*command, "--help"])
assert not {{"ray", "numba", "pandas", "hydra"}} & set(sys.modules)
"""
    output = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert output.count("examples:") == 1 + len(COMMANDS)
