import re
import shutil
from itertools import combinations

import pytest
from support.commands import ROOT
from support.places import NAMES, OPTIONS, write_town
from support.stored import solomon, store, trial

import veabc
from veabc.analysis.report import explorer

pytestmark = pytest.mark.slow
HOSTILE = "</script><script>window.hacked=1</script>$\\frac$_"
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


def opening(folder, command):
    assert command("report", folder)[0] == 0
    page = (folder / "report" / "index.html").read_text()
    return re.sub(r"<.*?>", "", page[page.index('<section id="answer">') : page.index("</section>")]), page


def test_the_report_is_self_contained_with_figures_for_print(paper_run, tmp_path, command):
    code, output, _ = command("report", paper_run.output, "--output", tmp_path)
    page = (tmp_path / "index.html").read_text()
    assert (code, output) == (0, f"{tmp_path / 'index.html'}\n")
    assert {path.stem for path in tmp_path.glob("figures/*.pdf")} == {"convergence", "fronts-25", "operators", "routes"}
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page))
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
    assert re.search(f"On whole fronts.*hypervolume ratio.*On distance\n25 customers: {answer}", text, re.DOTALL)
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


def test_where_not_all_routes_fit_the_best_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(explorer, "MOST_ROUTE_BYTES", 40)
    results = veabc.load_results(store(tmp_path, [trial("R101", [(8, 710 - seed)], seed=seed) for seed in (1, 2, 3)]))
    data = explorer.explorer_data(results, results.trials, ["paper"])
    assert ([point[-1] for point in data["instances"][0]["points"]], data["isComplete"]) == ([-1, -1, 0], False)


@pytest.fixture
def browse():
    """Opens a file with no network at all. Any request or error of the page fails the test."""
    api = pytest.importorskip("playwright.sync_api")
    if not CHROMIUM:
        pytest.skip("needs Chromium")
    with api.sync_playwright() as playwright:
        offline = ["--host-resolver-rules=MAP * ~NOTFOUND", "--disable-quic"]
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=offline)
        page, mishaps = browser.new_page(offline=True), []
        page.on("pageerror", mishaps.append)
        page.on("console", lambda message: message.type == "error" and mishaps.append(message.text))
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or mishaps.append(request.url))

        def browse(path):
            page.goto(path.as_uri())
            return page

        yield browse
        browser.close()
    assert not mishaps


def test_a_reader_picks_an_instance_and_a_point_and_gets_its_stored_routes(tmp_path, command, browse):
    folder = ROOT / "results" / "published" / "paper"
    assert command("report", folder, "-e", "paper", "--output", tmp_path)[0] == 0
    page = browse(tmp_path / "index.html")
    assert page.locator("#explorer-instance option").count() == 168
    results = veabc.load_results(folder, "paper")
    for name in ("RC205.100", "R103.25"):
        page.select_option("#explorer-instance", name)
        stored = results.fronts[results.fronts["instance"] + "." + results.fronts["customers"].astype(str) == name]
        assert page.locator("#explorer-chart .point").count() == len(stored) > 3
        assert page.locator("#explorer-chart .reference").count() == 1
        page.locator("#explorer-summary button").first.click()
        fewest = stored.sort_values(["vehicles", "distance", "seed"]).iloc[0]
        assert f"{fewest['vehicles']} vehicles, distance {fewest['distance']:.2f}" in page.inner_text(
            "#explorer-chosen"
        )
        assert page.locator("#explorer-map polygon").count() == fewest["vehicles"]
        lines = page.text_content("#explorer-routes").splitlines()
        assert [list(map(int, line.split(": ")[1].split())) for line in lines] == list(map(list, fewest["routes"]))
    assert "472.30 proved" in page.inner_text("#explorer-summary")
    assert "1 of 10 seeds" in page.inner_text("#explorer-summary")
    page.locator("#explorer-chart .point:not(.chosen)").last.click(force=True)
    assert "5 vehicles" in page.inner_text("#explorer-chosen")


def test_the_page_takes_hostile_names_and_instances_without_a_solution(tmp_path, command, browse):
    store(tmp_path, [trial(HOSTILE, [(2, 50)], HOSTILE), trial("lost cause", [], HOSTILE)])
    assert command("report", tmp_path)[0] == 0
    page = browse(tmp_path / "report" / "index.html")
    assert HOSTILE in page.inner_text("#explorer-chosen")
    page.select_option("#explorer-instance", "lost cause.25")
    assert page.inner_text("#explorer-chosen") == "No solution was found."
    assert page.evaluate("window.hacked") is None


def test_a_reader_picks_two_of_three_objectives_and_a_click_still_gives_routes(tmp_path, command, browse):
    folder = ROOT / "tests" / "store" / "formats" / "3"
    assert command("report", folder, "-e", "format-3", "--output", tmp_path)[0] == 0
    page, stored = browse(tmp_path / "index.html"), veabc.load_results(folder, "format-3").fronts
    page.select_option("#explorer-y-objective", "lateness")
    assert page.locator("#explorer-chart text").all_text_contents()[-2:] == ["distance", "lateness"]
    assert page.locator("#explorer-chart .point").count() == len(stored)
    page.locator("#explorer-chart .point:not(.chosen)").last.click(force=True)
    lines = page.text_content("#explorer-routes").splitlines()
    shown = [list(map(int, line.split(": ")[1].split())) for line in lines]
    point = next(row for row in stored.itertuples() if list(map(list, row.routes)) == shown)
    assert f"makespan {point.makespan:.2f}" in page.inner_text("#explorer-chosen")
    assert command("report", folder, "-e", "format-3", "--objectives", "distance,makespan", "-o", tmp_path)[0] == 0
    page = browse(tmp_path / "index.html")
    assert (page.locator("#explorer-axes").is_visible(), page.locator("#explorer-chart .median").count()) == (False, 1)


@pytest.mark.parametrize("constraints", [[], ["--max-lateness", "0:40"], ["--departure", "opening"]])
def test_the_pages_timeline_is_the_checkers_schedule_and_its_names_do_not_overlap(
    tmp_path, command, browse, constraints
):
    town = write_town(tmp_path / "town.csv")
    assert (
        command("solve", town, *OPTIONS, *constraints, "--iterations", 3000, "--point", 1, "--sol", tmp_path / "a")[0]
        == 0
    )
    assert (
        command("import", tmp_path / "a", "--name", "a", "-o", tmp_path, "--instances", town, *OPTIONS, *constraints)[0]
        == 0
    )
    assert command("report", tmp_path)[0] == 0
    page, schedule = browse(tmp_path / "report" / "index.html"), veabc.load_results(tmp_path).solved().schedule()
    starts = page.locator("#explorer-timeline g").evaluate_all("rows => rows.map(row => +row.dataset.start)")
    assert starts == pytest.approx(schedule["start"].tolist(), abs=1e-3)
    assert page.locator("#explorer-timeline .late").count() == (schedule["start"] > schedule["due"] + 0.01).sum()
    assert page.locator("#explorer-timeline .window").count() == len(NAMES)
    boxes = page.locator("#explorer-map text").evaluate_all(
        "names => names.map(name => name.getBBox()).map(({x, y, width, height}) => ({x, y, width, height}))"
    )
    assert len(boxes) == len(NAMES) + 1
    for pair in combinations(boxes, 2):
        left, right = sorted(pair, key=lambda box: box["x"])
        assert left["x"] + left["width"] <= right["x"] + 2 or abs(left["y"] - right["y"]) > 0.95 * left["height"]


def test_a_sweeps_curve_comes_first_and_nothing_runs_off_a_phone(tmp_path, command, browse):
    assert command("report", ROOT / "results" / "published" / "sweeps", "-e", "limit", "--output", tmp_path)[0] == 0
    page = browse(tmp_path / "index.html")
    page.set_viewport_size({"width": 420, "height": 800})
    assert page.locator("figure, table").first.inner_text().endswith("figures/sweep.pdf")
    comparison = page.locator("#fronts + .wide")
    assert comparison.evaluate("box => box.scrollWidth - box.clientWidth") == 0
    page.locator("details").evaluate_all("all => all.forEach(details => details.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == 420


def test_settings_that_are_not_ranked_share_no_panel(tmp_path, command):
    trials = [trial("R101", [(8, 700)], "a"), trial("R101", [(8, 720)], "b", rounding="exact")]
    page = opening(store(tmp_path, trials), command)[1]
    assert {"fronts-25-trunc1", "fronts-25-exact"} <= set(re.findall(r"figures/(.*?)\.pdf", page))
