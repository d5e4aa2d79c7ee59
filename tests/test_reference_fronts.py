"""The fronts that the package ships are what the published results and routes say they are."""

import numpy as np
import pandas as pd
import pytest
from support.commands import ROOT
from support.stored import store, trial

import veabc
from experiments.common.abridging import joint_fronts
from experiments.common.run_conditions import LEGRAND_FILE, LEGRAND_RC_FILE
from experiments.study import reference_fronts as script
from veabc.problem.benchmarks import catalogue
from veabc.problem.benchmarks.best_known import published_values
from veabc.problem.benchmarks.shipped_fronts import fronts_file, reference_front
from veabc.problem.checker import verified
from veabc.solvers.loading import BUNDLED

OPTIMA, FRONTS_FILE = published_values("solomon-shortest"), fronts_file(("vehicles", "distance"))


def test_every_instance_has_a_front_that_ends_at_its_published_optimum():
    assert len(OPTIMA) == 168
    for (name, customers), optimum in OPTIMA.items():
        vehicles, distances = reference_front(name, customers, "trunc1").points.T
        assert (list(vehicles), list(distances)) == (sorted(set(vehicles)), sorted(set(distances), reverse=True))
        assert distances[-1] == optimum.distance, name


def test_every_published_record_is_matched():
    """Cutting arcs to one decimal keeps a solution feasible, and makes it no longer."""
    records = {name: best for (name, _), best in published_values("sintef").items() if (name, 100) in OPTIMA}
    assert len(records) == 56
    for name, record in records.items():
        front = reference_front(name, 100, "trunc1").points
        assert any(point[0] <= record.vehicles and point[1] <= record.distance for point in front), name


@pytest.mark.slow
def test_the_script_rebuilds_them_and_our_points_have_routes_that_pass_the_checker():
    assert script.reference_fronts([]).to_csv(index=False) == FRONTS_FILE.read_text()
    shipped = pd.read_csv(FRONTS_FILE)
    ours = shipped[shipped["source"].isin(BUNDLED)]
    with_routes = ours.merge(
        script.published_points().dropna(subset="routes").drop_duplicates(script.POINT), on=script.POINT
    )
    assert len(with_routes) == len(ours) > len(OPTIMA)
    for point in with_routes.itertuples():
        solution = verified(veabc.read_instance(point.instance, customers=point.customers), point.routes)
        assert (solution.vehicles, solution.distance) == (point.vehicles, point.distance)


@pytest.mark.parametrize("objectives", script.OTHER_OBJECTIVES)
def test_on_other_objectives_too_a_front_of_100_customers_starts_at_the_published_optimum(objectives):
    for name in catalogue.names("solomon"):
        front = reference_front(name, 100, "trunc1", objectives)
        assert (front.points[0, 0], front.proved.any()) == (OPTIMA[name, 100].distance, False), name
        assert (np.diff(front.points, axis=0) * [1, -1] > 0).all(), name


def test_every_published_point_of_distance_and_waiting_is_matched():
    published = pd.concat(map(pd.read_csv, (LEGRAND_FILE, LEGRAND_RC_FILE))).query("customers == 100")
    assert (set(published["instance"]), len(published) > 1500) == (set(catalogue.names("solomon")), True)
    for name, points in published.groupby("instance"):
        front = reference_front(name, 100, "trunc1", ("distance", "waiting")).points
        for point in points[["distance", "waiting"]].to_numpy():
            assert (front <= point).all(axis=1).any(), (name, point)


def test_points_from_published_routes_credit_their_authors():
    shipped = pd.read_csv(fronts_file(("distance", "waiting"))).query("source == 'legrand'")
    assert len(shipped) == len(shipped.merge(pd.read_csv(LEGRAND_RC_FILE))) >= 15


@pytest.mark.slow
@pytest.mark.parametrize("objectives", script.OTHER_OBJECTIVES)
def test_the_script_rebuilds_the_fronts_on_other_objectives_and_our_points_have_routes(objectives):
    assert script.fronts_on(objectives).to_csv(index=False) == fronts_file(objectives).read_text()
    points = joint_fronts(script.candidate_points(objectives), objectives)
    assert points.loc[points["routes"].isna(), "source"].str.startswith("legrand").all()


@pytest.mark.slow
def test_other_peoples_routes_add_nothing_more_and_refute_no_bound(shared):
    folders = [*sorted((shared / "data" / "solutions").iterdir()), shared / "data" / "sintef-further"]
    assert script.reference_fronts(folders).to_csv(index=False) == FRONTS_FILE.read_text()


def test_the_published_proofs_agree_with_the_optima_and_with_a_start_from_nothing():
    warm, cold = (
        veabc.load_results(ROOT / "results/published/fronts", f"exact-25{end}") for end in ("", "-from-nothing")
    )
    columns = ["instance", "vehicles", "distance", "proved"]
    assert warm.fronts[columns].equals(cold.fronts[columns])
    assert (warm.trials["proved"].all(), set(warm.trials["gap"])) == (True, {0})


def test_results_give_the_shipped_fronts_under_trunc1_alone(tmp_path):
    trials = [trial("R103", [(5, 500)], seed=seed) for seed in (1, 2)]
    trials += [trial("R101", [(8, 700)], rounding="exact"), trial("own file", [(1, 5)])]
    fronts = veabc.load_results(store(tmp_path, trials)).reference_fronts
    assert fronts[["instance", "customers", "vehicles", "distance", "proved", "source"]].to_numpy().tolist() == [
        ["R101", 25, 8, 700, False, "joint"],
        ["R103", 25, 4, 472.3, True, "shipped"],
        ["R103", 25, 5, 454.6, True, "shipped"],
        ["own file", 25, 1, 5, False, "joint"],
    ]
