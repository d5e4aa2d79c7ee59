"""The report's explorer, used in Chromium as a reader would use it."""

import random
from datetime import UTC, datetime
from itertools import combinations, product

import pytest
from support.browser import DESKTOP, PHONE, Reader, chromium
from support.commands import ROOT
from support.places import NAMES, OPTIONS, write_town
from support.stored import store, trial

import veabc
from veabc.analysis.report import thinning
from veabc.analysis.report.page import render_page
from veabc.analysis.tables.inputs import TableInputs
from veabc.store.writer import RowWriter

pytestmark = pytest.mark.slow
MARKUP = '</script><script>window.hacked=1</script><a href="#x">%{x}</a> &amp; $\\frac$+#'
FIVE = ("vehicles", "distance", "waiting", "makespan", "lateness")


def made_up(instance, setting, seed, level, objectives=("distance", "makespan"), size=8):
    """A trial whose front lies further out the higher its level is. Each of its points has routes of its own."""
    chance = random.Random(f"{instance} {setting} {seed}")
    row = trial(instance, [(3, 600 + 40 * index + level + seed) for index in range(size)], setting, seed)
    for point in row["front"]:
        order = chance.sample(range(1, 26), 25)
        point |= {"routes": [order[:8], order[8:16], order[16:]], "waiting": chance.randrange(500)}
    makespans = [900 - 30 * index + level + seed for index in range(size)]
    further = {"makespan": makespans, "lateness": [chance.randrange(90) for _ in range(size)]}
    front_values = [{"objective": name, "values": values} for name, values in further.items()]
    return row | {"objectives": ",".join(objectives), "front_values": front_values, "trace": []}


def routes_of(row, number):
    return row["front"][number - 1]["routes"]


def write_page(folder, experiment="paper", output=None):
    """The page without its figures, which take most of a report's time."""
    results = veabc.load_results(folder, experiment)
    path = (output or folder) / "index.html"
    path.write_text(render_page(TableInputs(results), [], []), encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def read(browser):
    """Opens a page. Any error or request of it fails the test."""
    readers = []

    def read(path, address="", device=DESKTOP):
        readers.append(Reader(browser, path, address, device))
        return readers[-1]

    yield read
    for reader in readers:
        reader.page.close()
        assert not reader.mishaps


LEVELS = {"good": 0, "fair": 10, "poor": 20}
STUDY = {
    (name, setting, seed): made_up(name, setting, seed, LEVELS[setting], FIVE)
    for name, setting, seed in product(["R201", "R202"], LEVELS, [1, 2, 3])
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Two instances, three settings and three seeds, on five objectives."""
    return write_page(store(tmp_path_factory.mktemp("study"), list(STUDY.values())))


def test_a_cell_of_the_per_instance_table_leads_to_the_runs_behind_it(study, read):
    reader = read(study)
    cell = reader.page.locator("#per-instance ~ .tall tr", has_text="R202").get_by_role("link").nth(2)
    cell.click()
    assert reader.address() == {"instance": "R202.25", "setting": "fair"}
    assert len(reader.marks()) == 3 * 8
    assert cell.inner_text().split()[0] in reader["settings"].locator("tr", has_text="fair").inner_text()
    assert reader.routes() == routes_of(STUDY["R202", "fair", 1], 1)
    assert 0 < reader["chart"].bounding_box()["y"] < 200
    reader.page.get_by_role("link", name="R201", exact=True).press("Enter")
    assert (reader["instance"].input_value(), len(reader.marks())) == ("R201.25", 9 * 8)


def test_back_forward_reload_and_a_colleague_all_see_what_the_address_says(study, read):
    reader = read(study)
    steps = [
        lambda: reader["instance"].select_option("R202.25"),
        lambda: reader["x"].select_option("makespan"),
        lambda: reader["settings"].get_by_role("checkbox", name="good").uncheck(),
        lambda: (reader["seeds"].fill("2-3"), reader["seeds"].press("Enter")),
        lambda: reader["run"].select_option(index=3),
        lambda: reader["closer"].click(),
        lambda: reader["stop-7"].click(),
    ]
    screens = [reader.screen()]
    for step in steps:
        step()
        screens.append(reader.screen())
        assert screens[-1]["chosen"]
    assert len({repr(screen) for screen in screens}) == len(screens)
    assert read(study, "#" + reader.page.url.split("#")[1]).screen() == screens[-1]
    reader.page.get_by_role("link", name="Provenance").click()
    assert reader.screen() == screens[-1]
    reader.page.goto("about:blank")
    reader.page.go_back()
    reader.page.reload()
    for screen in reversed(screens):
        reader.page.go_back()
        assert reader.screen() == screen
    for screen in screens[1:]:
        reader.page.go_forward()
        assert reader.screen() == screen


def test_a_stale_or_mangled_address_keeps_what_it_can_and_names_the_rest(study, read):
    reader = read(study, "#instance=R202.25&setting=poor&setting=gone&y=fuel&x=waiting&of=poor&seed=9&point=2")
    assert all(name in reader.text("ignored") for name in ("setting “gone”", "axis “fuel”", "point “2”"))
    assert (reader["x"].input_value(), len(reader.marks())) == ("waiting", 3 * 8)
    reader.visit("#instance=R9&of=poor&seed=1&point=2")
    assert "instance “R9”" in reader.text("ignored")
    plain = reader.screen()
    for mangled in (
        "zoom=1_0_NaN",
        "zoom=0_1e400_0_1&map=_",
        "seeds=x&only=constructor",
        "stop=0&point=-1",
        "x=%E0%A4%",
    ):
        reader.visit(f"#instance=R201.25&{mangled}")
        assert reader.text("ignored")
        assert reader.screen() == plain
    reader.visit("#failures")
    assert (reader.text("ignored"), reader.screen()) == ("", plain)


def test_the_filters_narrow_the_picture_and_the_choice_stays_unless_it_is_hidden(study, read):
    reader = read(study, "#instance=R201.25&x=distance&y=makespan&of=fair&seed=2&point=5")
    chosen = reader.text("chosen")
    assert "with" not in chosen
    assert reader.routes() == routes_of(STUDY["R201", "fair", 2], 5)
    reader["y"].select_option("lateness")
    assert reader["chart"].locator(".ytitle").text_content() == "lateness"
    reader["seeds"].fill("two")
    reader["seeds"].press("Enter")
    assert (reader["seeds-error"].is_visible(), len(reader.marks())) == (True, 9 * 8)
    reader["seeds"].fill("2")
    reader["seeds"].press("Enter")
    assert (reader.text("chosen"), len(reader.marks())) == (chosen, 3 * 8)
    reader["only-2"].click()
    assert (reader.text("chosen")[:12], reader.text("ignored"), len(reader.marks())) == ("poor, seed 2", "", 8)
    assert "point" not in reader.address()
    reader["settings"].get_by_role("checkbox", name="poor").uncheck()
    reader.page.reload()
    assert (reader.marks(), reader.text("left-out")) == ([], "No run on this instance passes the filters.")
    reader["all"].click()
    scores = (
        veabc.load_results(study.parent, "paper").trials.query("instance == 'R201'").sort_values("hypervolume_ratio")
    )
    for place, only in enumerate(["worst", "median", "best"]):
        reader["only"].select_option(only)
        wanted = [f"{run.setting}, seed {run.seed}" for run in scores.groupby("setting").nth(place).itertuples()]
        assert {text.split(":")[0] for text in reader["run"].locator("option").all_inner_texts()} == set(wanted)


def test_the_keyboard_reaches_every_point_of_every_run(study, read):
    reader = read(study, "#instance=R201.25&x=distance&y=makespan&setting=poor&seeds=1,3")
    reader["instance"].focus()
    for _ in range(3):
        reader.page.keyboard.press("Tab")
    entries = reader.page.evaluate("history.length")
    seen = [reader.routes()]
    for key in [*["ArrowRight"] * 7, "ArrowDown", *["ArrowLeft"] * 7]:
        reader.page.keyboard.press(key)
        seen.append(reader.routes())
    assert sorted(seen) == sorted(point["routes"] for seed in (1, 3) for point in STUDY["R201", "poor", seed]["front"])
    assert reader.page.evaluate("history.length") == entries + 1
    reader.page.keyboard.press("+")
    assert "zoom" in reader.address()
    reader.page.keyboard.press("0")
    assert "zoom" not in reader.address()
    reader["stop-3"].press("Enter")
    assert reader.text("stop").startswith("Customer 3, on route")
    assert reader.page.evaluate("document.activeElement.id") == "explorer-stop-3"


def test_the_mouse_zooms_and_opens_a_point_and_finds_a_stop(study, read):
    reader = read(study, "#instance=R201.25&x=distance&y=makespan")
    mouse = reader.page.mouse
    mouse.move(*reader.pixel((670, 880)))
    mouse.down()
    mouse.move(*reader.pixel((720, 830)), steps=4)
    mouse.up()
    assert list(map(float, reader.address()["zoom"].split("_"))) == pytest.approx([670, 720, 830, 880], abs=2)
    mouse.click(*reader.point_at((692, 852)))
    assert reader.routes() == routes_of(STUDY["R201", "fair", 2], 3)
    mouse.dblclick(*reader.point_at((715, 835)))
    assert "zoom" not in reader.address()

    (customers,) = reader.traces("customers", "map")
    mouse.click(*reader.point_at(customers[-1], "map"))
    stop = reader.routes()[-1][-1]
    assert reader["visits"].locator(".chosen button").inner_text() == reader.address()["stop"] == str(stop)
    assert reader.traces("chosen", "map") == [[customers[-1]]]
    assert set(reader["map"].locator(".textpoint").all_text_contents()) == set(map(str, range(1, 26)))
    buttons = reader["chart"].locator(".modebar-btn").evaluate_all("all => all.map(button => button.dataset.title)")
    assert buttons == ["Zoom", "Pan", "Zoom in", "Zoom out", "Autoscale"]


def test_a_tap_opens_a_point_and_offers_its_neighbours(study, read):
    reader = read(study, "#instance=R201.25&x=distance&y=makespan", PHONE)
    reader.page.touchscreen.tap(*reader.pixel((772, 792)))
    assert (reader.address()["of"], reader.address()["point"]) == ("fair", "5")
    seed = 1 if reader.address()["seed"] != "1" else 2
    reader["near"].get_by_role("button", name=f"fair, seed {seed}").tap()
    assert reader.routes() == routes_of(STUDY["R201", "fair", seed], 5)
    reader["next"].tap()
    assert reader.routes() == routes_of(STUDY["R201", "fair", seed], 6)


def test_every_one_of_many_settings_has_its_own_mark_and_nothing_runs_off_a_phone(tmp_path, read):
    names = [f"solver.operators=relocate_and_two_opt_star, limit={index}" for index in range(14)]
    trials = [made_up("R201", name, seed, 3 * level) for level, name in enumerate(names) for seed in (1, 2)]
    reader = read(write_page(store(tmp_path, trials)), device=PHONE)
    marks = reader["chart"].evaluate(
        "chart => chart.data.filter(({name}) => name == 'points').map(({marker}) => [marker.line.color, marker.symbol])"
    )
    assert (len(set(map(tuple, marks))), len(dict(marks)), "#000000" in dict(marks)) == (14, 12, False)
    assert len(reader.traces("median")) == 14
    assert "undefined" not in reader.text("settings")
    reader["only-13"].tap()
    assert reader.routes() == routes_of(trials[-2], 1)
    reader.page.locator("details").evaluate_all("all => all.forEach(details => details.open = true)")
    reader.wait()
    assert reader.page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
    frame = reader.page.locator("#per-instance ~ .tall .table-frame")
    assert "Scroll sideways" in frame.evaluate("frame => getComputedStyle(frame, '::before').content")
    frame.locator(".wide").evaluate("box => box.scrollLeft = box.scrollWidth")
    assert frame.get_by_role("link", name="R201").bounding_box()["x"] > 0


def test_the_published_routes_are_those_that_the_page_shows(tmp_path, read):
    folder = ROOT / "results" / "published" / "paper"
    reader = read(write_page(folder, "paper", tmp_path))
    assert reader["instance"].locator("option").count() == 168
    fronts = veabc.load_results(folder, "paper").fronts
    for name in ("RC205.100", "R103.25"):
        reader["instance"].select_option(name)
        stored = fronts[fronts["instance"] + "." + fronts["customers"].astype(str) == name]
        assert len(reader.marks()) == len(stored) > 3
        reader["best"].get_by_role("button").first.click()
        fewest = stored.sort_values(["vehicles", "distance", "seed"]).iloc[0]
        assert f"{fewest['vehicles']} vehicles, distance {fewest['distance']:.2f}" in reader.text("chosen")
        assert reader.routes() == list(map(list, fewest["routes"]))
        assert len(reader.traces("route", "map")) == fewest["vehicles"]
    assert "472.30 proved" in reader.text("best")
    assert "1 of 10 runs" in reader.text("best")


def test_users_text_stays_text(tmp_path, read):
    objectives = ("distance", "makespan", "mine.own")
    row = made_up(MARKUP, MARKUP, 1, 0, objectives)
    row["front_values"].append({"objective": "mine.own", "values": range(8)})
    reader = read(
        write_page(
            store(
                tmp_path, [row, made_up(MARKUP, "other", 1, 9, objectives) | {"front": [], "front_values": []}], MARKUP
            ),
            MARKUP,
        )
    )
    reader.page.locator("#per-instance ~ .tall").get_by_role("link").nth(1).click()
    assert (reader.text("ignored"), reader.address()) == ("", {"instance": f"{MARKUP}.25", "setting": MARKUP})
    assert reader.text("chosen").startswith(MARKUP)
    reader.point_at(reader.marks()[3])
    assert MARKUP.replace(" ", "") in reader["chart"].locator(".hovertext").text_content().replace(" ", "")
    assert (reader.page.evaluate("window.hacked"), reader.page.locator("svg a").count()) == (None, 0)


def test_failed_and_empty_runs_and_too_many_vehicles_are_told(tmp_path, read):
    failed = trial("R101", None, "a", seed=2)
    trials = [trial("R101", [(26, 650)], "a"), failed, trial("R101", [], "b"), trial("lost cause", [], "a")]
    writer = RowWriter(store(tmp_path, trials), "failures")
    writer.add(failed | {"error": "ZeroDivisionError", "traceback": "", "finished": datetime.now(UTC)})
    writer.flush()
    reader = read(write_page(tmp_path), "#instance=R101.25")
    assert reader.text("left-out") == "1 run failed. 1 run found no solution."
    assert reader["run"].locator("option:disabled").all_inner_texts() == ["a, seed 2: failed", "b, seed 1: no solution"]
    assert "26 vehicles, distance 650.00. That is more vehicles than the instance's 25." in reader.text("chosen")
    assert "hollow mark" in reader.text("key")
    reader["instance"].select_option("lost cause.25")
    assert (reader.text("chosen"), reader["solution"].is_visible()) == ("No solution was found.", False)


def test_thinned_fronts_keep_their_extreme_points_and_numbers_and_say_so(tmp_path, read, monkeypatch):
    trials = [made_up("R201", "a", seed, 0, size=25) for seed in (1, 2, 3)]
    store(tmp_path, trials)
    # There is room for the routes of 30 points, but no front is thinned to fewer than 12.
    monkeypatch.setattr(thinning, "MOST_ROUTE_BYTES", 30 * 28)
    reader = read(write_page(tmp_path), "#instance=R201.25&of=a&seed=2&point=25")
    assert "the page holds 36 of these runs' 75 points" in reader.text("left-out")
    assert reader.routes() == routes_of(trials[1], 25)
    assert "with 3 vehicles" in reader.text("chosen")
    reader["run"].select_option(index=2)
    assert "no room for its routes" in reader.text("chosen")


def test_a_crowded_chart_draws_a_sample_until_the_reader_narrows_it(tmp_path, read):
    trials = [made_up("R201", "a", seed, 30_000, size=800) for seed in range(1, 6)]
    reader = read(write_page(store(tmp_path, trials)))
    assert f"Only {len(reader.marks()):,} of the 4,000 points in view are drawn" in reader.text("left-out")
    reader["run"].select_option(index=4)
    reader["point"].select_option(index=501)
    assert reader.routes() == routes_of(trials[4], 502)
    reader["closer"].click()
    assert "Only" not in reader.text("left-out")


@pytest.mark.filterwarnings("ignore:Imported")
def test_imports_have_a_seed_only_if_they_name_one(tmp_path, command, read):
    (tmp_path / "one.csv").write_text("instance,distance\nR101.25,640\n")
    (tmp_path / "two.csv").write_text("instance,run,distance\nR101.25,0,650\nR101.25,1,660\n")
    for name in ("one", "two"):
        code, _, errors = command(
            "import", tmp_path / f"{name}.csv", "--name", name, "--objectives", "distance", "-o", tmp_path
        )
        assert code == 0, errors
    reader = read(write_page(tmp_path, ["one", "two"]), "#instance=R101.25&seeds=0")
    runs = [text.split(":")[0] for text in reader["run"].locator("option").all_inner_texts()]
    assert runs == ["one (unchecked)", "two (unchecked), seed 0"]
    assert reader.text("chosen") == "one (unchecked): distance 640.00. It was imported as values, without routes."
    reader["run"].select_option(index=1)
    reader["run"].select_option(index=0)
    reader.page.reload()
    assert (reader.address()["of"], reader.text("ignored")) == ("one (unchecked)", "")


def solved_and_imported(command, instance, *options):
    folder = instance.parent
    code, _, errors = command("solve", instance, *options, "--iterations", 3000, "--point", 1, "--sol", folder / "a")
    assert code == 0, errors
    assert command("import", folder / "a", "--name", "a", "-o", folder, "--instances", instance, *options)[0] == 0
    return write_page(folder, "a")


@pytest.mark.parametrize("constraints", [[], ["--max-lateness", "0:40"], ["--departure", "opening"]])
def test_the_timeline_is_the_checkers_schedule_and_the_maps_ids_do_not_overlap(tmp_path, command, read, constraints):
    reader = read(solved_and_imported(command, write_town(tmp_path / "town.csv"), *OPTIONS, *constraints))
    schedule, visits = veabc.load_results(tmp_path).solved().schedule(), reader["visits"]
    starts = visits.locator("[data-start]").evaluate_all("rows => rows.map(row => +row.dataset.start)")
    assert starts == pytest.approx(schedule["start"].tolist(), abs=1e-3)
    assert visits.locator(".late").count() == (schedule["start"] > schedule["due"] + 0.01).sum()
    assert sorted(text[4:] for text in visits.get_by_role("button").all_inner_texts()) == sorted(NAMES)
    boxes = [label.bounding_box() for label in reader["map"].locator(".textpoint").all()]
    assert len(boxes) > len(NAMES) / 2
    for pair in combinations(boxes, 2):
        left, right = sorted(pair, key=lambda box: box["x"])
        assert left["x"] + left["width"] <= right["x"] + 2 or abs(left["y"] - right["y"]) > 0.7 * left["height"]


def test_an_instance_without_coordinates_has_a_schedule_but_no_map(tmp_path, command, read):
    (tmp_path / "roads.vrp").write_text(
        "NAME: roads\nTYPE: CVRP\nDIMENSION: 3\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        "EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 4 7\n6 0 2\n5 8 0\n"
        "DEMAND_SECTION\n1 0\n2 1\n3 1\nDEPOT_SECTION\n1\n-1\nEOF\n"
    )
    reader = read(solved_and_imported(command, tmp_path / "roads.vrp"))
    assert ("no coordinates" in reader.text("chosen"), reader["map"].is_visible()) == (True, False)
    reader["stop-2"].click()
    assert "arrives at 6," in reader.text("stop")
