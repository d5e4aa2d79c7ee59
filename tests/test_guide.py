"""The guide's commands and the Python examples run as they are written, only smaller."""

import os
import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
from support.commands import ROOT

PAGES = sorted((ROOT / "docs" / "guide").glob("*.md"))
EXAMPLES = sorted((ROOT / "examples" / "python").glob("*.py"))
# Each pattern is replaced in every command.
SMALLER = {
    r"seeds=\d+": "seeds=2",
    r"evaluations([= ])\d+": r"evaluations\g<1>200",
    r"tune\.trials=\d+": "tune.trials=7 tune.candidates=2",
    r"--sample \d+": "--sample 2",
    r"HOST:PORT": "127.0.0.1:1",
}
FEW_INSTANCES = "'instances.names=[R101.25,R102.25,R201.25]'"


def code_blocks(page):
    """The language and the text of each block. Those that show output have no language."""
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def commands_in(block):
    return block.replace("\\\n", "").splitlines()


def at_a_small_size(command):
    """The commands that stand in for this one."""
    for pattern, replacement in SMALLER.items():
        command = re.sub(pattern, replacement, command)
    if command.startswith(("veabc run", "python run.py")) and "instances=files" not in command:
        command += f" {FEW_INSTANCES}"
    if command.startswith("veabc solve") and not re.search("--time-limit|--iterations|--evaluations", command):
        command += " --time-limit 0.5"
    if "cluster=" in command:
        # The cluster's keys are checked by planning. A local run then stores what the next commands read.
        return [f"{command} dry_run=true", re.sub(r' (cluster\S*|"cluster[^"]*")', "", command)]
    return [command]


@pytest.fixture
def clone(tmp_path):
    """A folder with those parts of a clone that the guide uses."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "results").mkdir()
    for name in ("run.py", "results/published"):
        (tmp_path / name).symlink_to(ROOT / name)
    return tmp_path


def output_of(command, folder):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(command, shell=True, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_page_starts_with_what_to_type_and_what_comes_back(page):
    assert [language for language, _ in code_blocks(page)[:2]] == ["sh", ""]
    assert page.read_text().index("```") < page.read_text().index("\n## ")


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_commands_and_the_code_of_a_page_run(page, clone):
    printed = ""
    for language, block in code_blocks(page):
        if named_file := re.match(r"# (my_conf/\S+)\n", block):
            (clone / named_file[1]).parent.mkdir(parents=True, exist_ok=True)
            (clone / named_file[1]).write_text(block)
        elif language == "python":
            (clone / "snippet.py").write_text(block)
            printed += output_of("python snippet.py", clone)
        elif language:
            assert language == "sh"
            for command in commands_in(block):
                printed += "".join(output_of(smaller, clone) for smaller in at_a_small_size(command))
    assert printed


@pytest.mark.slow
@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.stem)
def test_a_python_example_runs_and_the_manual_names_it(example, clone):
    assert output_of(f"python examples/python/{example.name}", clone)
    assert example.name in (ROOT / "docs" / "python-api.md").read_text()


@pytest.mark.slow
@pytest.mark.skipif(metadata.version("pymoo") != "0.6.2", reason="the baselines were published with pymoo 0.6.2")
def test_the_published_baselines_need_not_run_again_beside_a_new_algorithm(clone):
    blocks = code_blocks(ROOT / "docs" / "guide" / "compare-your-algorithm.md")
    merge, run = next(commands_in(block) for _, block in blocks if "results/published/baselines" in block)
    output_of(merge, clone)
    assert "distance,makespan" in run
    for objectives in ("distance,makespan", "vehicles,distance", "distance,fuel"):
        planned = output_of(f"{run.replace('distance,makespan', objectives)} dry_run=true", clone)
        assert "480 stored, 120 to run" in planned, objectives
