"""A report's paper/ compiles as a results section, and a second report replaces the first without harm."""

import re
import shutil
import subprocess

import pytest
from support.stored import store, trial

import veabc
from veabc.analysis.report.paper import paper_files
from veabc.analysis.report.writing import RECORD, replace_report
from veabc.analysis.tables.inputs import TableInputs
from veabc.problem.benchmarks import catalogue

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def study(folder, settings, instances, sizes=(25,), seeds=5, name="study"):
    rows = [
        trial(instance, [(9, 2000 + 7 * seed + 30 * number + row)], setting, seed, size, "exact")
        for size in sizes
        for row, instance in enumerate(instances)
        for number, setting in enumerate(settings)
        for seed in range(seeds)
    ]
    return store(folder, rows, name)


def compile_main(folder):
    for _ in range(2):
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "main"]
        done = subprocess.run(command, cwd=folder, capture_output=True, check=False)
        log = (folder / "main.log").read_text(errors="replace")
        assert done.returncode == 0, log[-2000:]
    assert not re.findall(r"Overfull.*|Float too large.*|Missing character.*|multiply defined|undefined", log)


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}


@pytest.mark.slow
@needs_latex
def test_56_instances_and_six_settings_are_one_table_on_one_page(tmp_path):
    folder = study(tmp_path, ["hybrid", "paper", "nsga2", "nsga3", "moead", "spea2"], catalogue.names("solomon"))
    files = paper_files(TableInputs(veabc.load_results(folder, "latest")), [])
    order = re.findall(r"^\\input\{(.*)\}", files["main.tex"].decode(), re.MULTILINE)
    assert order == ["fronts", "sweep", "per-instance", "ranks", "coverage"]
    assert set(files) == {f"{name}.tex" for name in ["main", *order]}
    table = files["per-instance.tex"].decode()
    assert (table.count(r"\begin{tabular}"), table.count(r"\begin{table*}"), table.count(r"\textbf")) == (1, 1, 56)
    assert "Imported results have none" in files["main.tex"].decode()
    replace_report(tmp_path, files)
    compile_main(tmp_path)


@pytest.mark.slow
@needs_latex
def test_twelve_awkward_names_at_two_sizes_compile_with_the_figures_and_the_options(tmp_path, command):
    settings = ["W" * 60, "limit=1000000,operators=[swap,move_to_end]", '50% #1 & {a} \\ ~ "q" $x_1^2$ 配送', "[a]*"]
    settings += [f"plain {number}" for number in range(8)]
    folder = study(tmp_path, settings, ["north_side #1", "Müller & Söhne"], (10, 20), seeds=2, name="50% {x}")
    options = ["--label", "plain 0=NSGA-II λ_1", "--against", "plain 1", "--indicator", "igd", "--correction", "none"]
    code, _, errors = command("report", folder, *options)
    assert code == 0, errors
    paper = folder / "report" / "paper"
    compile_main(paper)
    main, table = (paper / "main.tex").read_text(), (paper / "per-instance.tex").read_text()
    assert all(f"figures/{name}.pdf" in main for name in ("critical-difference", "boxes", "boxes-instances", "sweep"))
    assert ("The IGD of each setting's runs" in main, "without correction" in main, "Holm" in main) == (
        True,
        True,
        False,
    )
    assert (r"$\lambda$\_1" in table, "plain 0" in table + main, "-igd-per-instance}" in table) == (True, False, True)
    sources = "".join(path.read_text() for path in paper.glob("*.tex"))
    for names in (re.findall(r"\\label\{(.*?)\}", sources), re.findall(r"(?s)\\caption\{(.*?)\}\\label", sources)):
        assert len(names) == len(set(names)) == sources.count(r"\caption{")


@pytest.mark.slow
@needs_latex
def test_the_same_table_of_two_experiments_fits_into_one_paper(tmp_path, command):
    tables = [
        command("table", study(tmp_path / name, "ab", ["a-1"], name=name), "--format", "latex")[1]
        for name in ("one", "two")
    ]
    references = r"\ref{tab:one-fronts} \ref{tab:two-fronts} \ref{tab:veabc-fronts}"
    lines = [r"\documentclass{article}\usepackage{booktabs}\begin{document}", references, *tables, r"\end{document}"]
    (tmp_path / "main.tex").write_text("\n".join(lines))
    compile_main(tmp_path)


def test_a_second_report_deletes_its_stale_files_and_loses_none_of_the_users(tmp_path, capsys):
    first = dict.fromkeys(["paper/main.tex", "paper/ranks.tex", "paper/coverage.tex", "figures/cost.pdf"], b"first")
    replace_report(tmp_path, first)
    own = {"paper/notes.tex": b"notes", "figures/mine.pdf": b"mine", "paper/sweep.tex": b"my sweep"}
    for name, content in (own | {"paper/main.tex": b"my text", "paper/ranks.tex": b"my ranks"}).items():
        (tmp_path / name).write_bytes(content)
    second = {"paper/main.tex": b"second", "paper/sweep.tex": b"second"}
    replace_report(tmp_path, second)
    kept = {"main": b"my text", "ranks": b"my ranks", "sweep": b"my sweep"}
    assert contents(tmp_path) == own | second | {f"paper/{name}.yours-1.tex": text for name, text in kept.items()}
    assert capsys.readouterr().err.count("your version is kept") == 3
    (tmp_path / "paper/main.tex").write_bytes(b"my new text")
    replace_report(tmp_path, second)
    assert [contents(tmp_path)[f"paper/main.yours-{number}.tex"] for number in (1, 2)] == [b"my text", b"my new text"]


@pytest.mark.parametrize("record", [b"{", b"[1]", b"\xff", b'{"../notes.txt": "0", "paper/..": "0"}'])
def test_a_damaged_record_deletes_nothing(tmp_path, record):
    (tmp_path / "notes.txt").write_bytes(b"notes")
    replace_report(tmp_path / "report", {"paper/ranks.tex": b"first"})
    (tmp_path / "report" / RECORD).write_bytes(record)
    replace_report(tmp_path / "report", {"index.html": b"second"})
    assert set(contents(tmp_path)) == {"notes.txt", "report/paper/ranks.tex", "report/index.html"}
