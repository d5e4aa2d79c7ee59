import re

import pytest
from support.stored import solomon, store, trial

pytestmark = pytest.mark.slow
HOSTILE = "</script><script>window.hacked=1</script>$\\frac$_"


def opening(folder, command):
    assert command("report", folder)[0] == 0
    page = (folder / "report" / "index.html").read_text()
    return re.sub(r"<.*?>", "", page[page.index("<body>") : page.index("<script")]), page


def test_the_report_is_self_contained_with_figures_for_print(paper_run, tmp_path, command):
    code, output, _ = command("report", paper_run.output, "--output", tmp_path)
    page = (tmp_path / "index.html").read_text()
    assert (code, output) == (0, f"{tmp_path / 'index.html'}\n")
    figures = {path.stem for path in tmp_path.glob("figures/*.pdf")}
    assert figures == {"anytime", "anytime-evaluations", "convergence", "fronts-25", "operators", "routes"}
    markup = re.sub(r"(<script.*?>).*?</script>", r"\1", page, flags=re.DOTALL)
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', markup))
    assert paper_run.trials()["code_version"][0] in page


@pytest.mark.parametrize(
    ("excess", "answer"),
    [
        (
            [1 + index / 9 for index in range(12)],
            r"a is the best, with a mean gap of 0.500% over 12 .* It beats b \(p &lt; 0.001\)",
        ),
        ([0.52, 0.49] * 6, "a leads, with .* It cannot be told apart from b"),
        ([2, 3], "a leads, with .* Too few instances differ to test it against b"),
    ],
)
def test_it_opens_with_the_best_setting_and_how_sure_that_is(tmp_path, command, excess, answer):
    text, page = opening(store(tmp_path, solomon("a", [0.5] * len(excess)) + solomon("b", excess)), command)
    assert re.search(
        f"on their Pareto fronts.*hypervolume ratio.*on total distance.*25 customers: {answer}", text, re.DOTALL
    )
    assert not re.search(r"<summary>\d+ rows", page)


def test_the_opening_says_which_loser_overran(tmp_path, command):
    trials = solomon("a", [0.5] * 12) + solomon("b", [1 + index / 9 for index in range(12)], time_limit=1)
    assert "0.001, and that one overran)" in opening(store(tmp_path, trials), command)[0]


def test_two_parameters_give_a_heat_map_and_names_stay_text(tmp_path, command):
    places = {f"{HOSTILE}{a}{b}": {"a": a, HOSTILE: b} for a in (1, 2) for b in (3, 4)}
    trials = [trial(HOSTILE, [(2, 50 + index)], setting, **places[setting]) for index, setting in enumerate(places)]
    page = opening(store(tmp_path, trials, HOSTILE, places), command)[1]
    assert (tmp_path / "report" / "figures" / "sweep-heat-map.pdf").exists()
    assert "<script>window" not in page
    assert "&lt;script&gt;window" in page


def test_an_experiment_with_nothing_finished_still_gets_a_report(tmp_path, command):
    assert "Missing trials (2" in opening(store(tmp_path, [trial("R101", None, name) for name in "ab"]), command)[0]


def test_settings_that_are_not_ranked_share_no_panel(tmp_path, command):
    trials = [trial("R101", [(8, 700)], "a"), trial("R101", [(8, 720)], "b", rounding="exact")]
    page = opening(store(tmp_path, trials), command)[1]
    assert {"fronts-25-trunc1", "fronts-25-exact"} <= set(re.findall(r"figures/(.*?)\.pdf", page))


def test_the_ranking_comes_first_with_the_best_on_top_and_its_terms_explained(tmp_path, command):
    trials = solomon("poor", [9 + index for index in range(8)]) + solomon("good", [0.5] * 8)
    text, page = opening(store(tmp_path, trials), command)
    first_table = page[page.index("<tbody>") : page.index("</tbody>")]
    assert re.findall("poor|<b>good</b>", first_table) == ["<b>good</b>", "poor"]
    assert page.index("<tbody>") < page.index("<dl") < page.index("<figure>")
    for term in ("n: the number of instances", "hypervolume ratio: how much", "rounding trunc1: each distance"):
        assert term in text[: text.index("Mean ranks")]


def test_without_plotly_the_error_says_what_to_install_and_nothing_is_written(tmp_path, command, monkeypatch):
    monkeypatch.setattr("veabc.analysis.report.page.find_spec", lambda name: None)
    code, _, errors = command("report", store(tmp_path, [trial("R101", [(8, 700)])]))
    assert (code, "pip install plotly" in errors, (tmp_path / "report").exists()) == (2, True, False)
