"""Tables fit a page and a terminal."""

import re
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.commands import ROOT
from support.stored import solomon, store, trial

from veabc.analysis.tables.formats.latex_text import as_tex
from veabc.analysis.tables.formats.layout import wrap
from veabc.analysis.tables.parts import PARTS

PUBLISHED = ROOT / "results" / "published"
EVERY_PART = [word for part in PARTS for word in ("--part", part)]
AWKWARD = [
    "W" * 70,
    "limit=1000000,operators=[swap,move_to_end]",
    'Müller ØÞ 配送 $x_1^2$ 50% #1 & {a} \\ ~ "q"',
    "[a]*",
]


@pytest.fixture
def awkward(tmp_path):
    trials = [
        row
        for index, name in enumerate(AWKWARD)
        for row in solomon(name, [index / 7] * 20 + [None] * index, time_limit=1 + index)
    ]
    trials += [
        trial(instance, [(1000, 123456789.25)], name, customers=5000) for name in AWKWARD for instance in AWKWARD[1:]
    ]
    return store(tmp_path / "awkward", trials)


def compile_latex(folder, source, options):
    (folder / "tables.tex").write_text(source)
    document = r"\documentclass[OPTIONS]{article}\usepackage{booktabs}\begin{document}Text.\input{tables}\end{document}"
    (folder / "paper.tex").write_text(document.replace("OPTIONS", options))
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper"],
        cwd=folder,
        capture_output=True,
        check=False,
    )
    log = (folder / "paper.log").read_text(errors="replace")
    assert done.returncode == 0, log[-2000:]
    assert not re.findall(r"Overfull.*|Float too large.*|Missing character.*|multiply defined", log)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize(
    "experiment", ["awkward", "paper/paper", "sweeps/limit", "sweeps/bees", "solvers/distance-1000", "fronts/exact-50"]
)
def test_every_table_compiles_in_one_and_two_columns_with_nothing_overfull(tmp_path, awkward, command, experiment):
    study, _, name = experiment.partition("/")
    source = command(
        "table", *([PUBLISHED / study, "-e", name] if name else [awkward]), "--format", "latex", *EVERY_PART
    )[1]
    left_out = [] if study == "sweeps" else ["parameters"]
    if study in ("paper", "fronts"):
        left_out += ["ranks", "coverage"]  # These experiments have a single setting.
    expected = [part for part in PARTS if part not in left_out]
    assert re.findall(r"\\label\{tab:veabc-([\w-]+)\}", source) == expected
    for options in ("10pt", "twocolumn", "11pt,a4paper", "12pt", "12pt,twocolumn"):
        compile_latex(tmp_path, source, options)


def test_latex_has_maths_quotes_the_best_in_bold_and_its_notes_inside_the_float(tmp_path, command):
    store(tmp_path, solomon("good", [0] * 30) + solomon("poor", [1 + index / 9 for index in range(30)]))
    source = command("table", tmp_path, "--format", "latex", "--part", "sweep", "--columns", "all", "--all-notes")[1]
    assert (r"\textbf{good}" in source, r"\textbf{poor}" in source) == (True, False)
    assert re.search(r"\$[\d.]+\\times10\^\{-\d\}\$", source)
    assert re.search(r"\\bottomrule.*``Reached''.*?\\end\{table\*\}", source, re.DOTALL)
    assert '"' not in source
    assert as_tex('Opt_v, "p" (-0.5) é') == r"$\mathrm{Opt}_{v}$, ``$p$'' ($-$0.5) \'{e}"


def test_table_1_has_the_papers_notation_with_plain_words_in_every_format(tmp_path, command, monkeypatch):
    table = ["table", store(tmp_path, solomon("paper", [0] * 56)), "--part", "counts", "--format"]
    text, markdown, latex, csv = (command(*table, form)[1] for form in ("text", "markdown", "latex", "csv"))
    for output in (" ".join(text.split()), re.sub(r"\\(.)", r"\1", markdown)):
        assert all(words in output for words in ("Opt_v < Best_v", "means more vehicles", "Opt_t > Best_t a longer"))
    assert r"$\mathrm{Opt}_{v}$ $<$ $\mathrm{Best}_{v}$ & " in latex
    assert not re.search(r"\\caption\{[^}]*Table", latex)
    assert [output.count("Opt is what the run found") for output in (text, markdown, latex, csv)] == [1] * 4
    monkeypatch.setenv("COLUMNS", "80")
    assert re.search(r"Opt_t, veabc +Opt_t, the paper\n", command(*table, "text")[1])


@pytest.fixture(scope="module")
def rivals(tmp_path_factory):
    excess = {
        "hybrid time_limit=10": [0.5, 0.1] * 6,
        "a copy, nearly": [0.51, 0.095] * 6,
        "poor": [*range(1, 12), None],
    }
    return store(tmp_path_factory.mktemp("rivals"), [row for pair in excess.items() for row in solomon(*pair)])


def test_a_comparison_is_one_table_under_its_verdict_at_80_columns_and_in_latex(rivals, command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    verdict, rest = command("table", rivals)[1].split("\n\n")
    table, *notes = rest.split("Wilcoxon")
    assert " ".join(verdict.split()) == (
        "At 25 customers, hybrid time_limit=10 leads on whole fronts, but it cannot be told apart from a copy, nearly."
    )
    assert (table.count("hypervolume"), table.count("poor"), max(map(len, table.splitlines())) <= 80) == (1, 1, True)
    assert ("found no solution (1)" in notes[-1], "psilon" in "".join(notes)) == (True, False)
    latex = command("table", rivals, "--format", "latex")[1]
    assert (latex.count(r"\begin{table*}"), latex.count(r"\begin{tabular}")) == (1, 1)


def test_columns_and_notes_are_the_readers_choice_and_csv_keeps_everything(rivals, command):
    _, output, errors = command("table", rivals, "--columns", "igd_plus,p,verdict", "--no-notes")
    _, table = output.split("\n", 1)
    assert table.split()[:5] == ["customers", "setting", "IGD+", "p", "verdict"]
    assert "Trials that found no solution (1)" in errors
    headings = command("table", rivals, "--format", "csv")[1].splitlines()[0].split(",")
    assert {"epsilon high", "wins", "hypervolume", "95% low", "mean gap %", "note"} <= set(headings)
    code, _, errors = command("table", rivals, "--columns", "colour")
    assert (code, "no column is called 'colour'. Choose from: n, hypervolume ratio" in errors) == (2, True)


def test_no_float_holds_only_notes(tmp_path, command):
    for count in (36, 40, 66):
        folder = store(tmp_path / str(count), solomon("a", [1] * (count // 2)) + solomon("b", [2] * (count // 2)))
        floats = command("table", folder, "--format", "latex", "--part", "ends")[1].split(r"\begin{table*}")[1:]
        assert len(floats) > 1
        assert all(r"\midrule" in source for source in floats)


@pytest.mark.parametrize("columns", [80, pytest.param(120, marks=pytest.mark.slow)])
@pytest.mark.slow
def test_tables_fit_a_terminal_and_lose_no_number(awkward, command, monkeypatch, columns):
    def numbers(text):
        return set(re.findall(r"(?<![\w.=])\d[\d.]*\d(?:e-\d+)?(?![\w=,])", text))

    monkeypatch.setenv("COLUMNS", "100000")
    unbroken = command("table", awkward, *EVERY_PART)[1]
    monkeypatch.setenv("COLUMNS", str(columns))
    fitted = command("table", awkward, *EVERY_PART)[1]
    assert max(map(len, unbroken.splitlines())) > columns >= max(map(len, fitted.splitlines()))
    assert "123456789.25" in numbers(unbroken)
    assert numbers(unbroken) <= numbers(fitted)


@given(st.lists(st.sampled_from(["a", "limit=", "1234.5", ",", " ", "_", "longword" * 4])), st.integers(12, 40))
def test_wrapping_loses_nothing_and_keeps_to_its_width(pieces, width):
    text = "".join(pieces)
    lines = wrap(text, width, len)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert all(len(line) <= width or re.fullmatch(r"[\d.]+", line) for line in lines)


def test_names_stay_text_in_latex(tmp_path, command):
    rows = [trial("1e5", [(2, 10 + more)], name) for more, name in enumerate(["a--b", "2e3", "p", "-1"])]
    source = command("table", store(tmp_path, rows, "3e4"), "--format", "latex", *EVERY_PART)[1]
    assert all(name in source for name in ("& 1e5 &", "a-{}-b", "{2e3}", "& p &", "& -1 &", "Experiment 3e4"))
    printed = re.sub(r"(?m)^%.*", "", source)
    assert ("times10" in printed, "a--b" in printed) == (False, False)


def test_a_verdict_on_unequal_conditions_says_so_at_once(tmp_path, command):
    store(tmp_path, solomon("long", [0] * 12, time_limit=60) + solomon("short", range(1, 13), time_limit=2))
    assert command("table", tmp_path)[1].splitlines()[:2] == [
        "At 25 customers, long is the best on whole fronts.",
        "But the budgets or other run conditions differ: see the notes.",
    ]
