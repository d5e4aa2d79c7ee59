import csv
from dataclasses import replace

import pytest

from veabc.problem.benchmarks import catalogue
from veabc.problem.checker import verified
from veabc.problem.result_readers.route_files import read_routes


def test_agrees_with_all_105_published_route_files(shared):
    with (catalogue.DATA_FOLDER / "sintef.csv").open() as file:
        sintef = {row["instance"]: row for row in csv.DictReader(file)}
    paths = sorted((shared / "data" / "solutions").glob("*/*"))
    assert len(paths) == 105
    for path in paths:
        (file,), instance = read_routes(path), catalogue.load(path.stem)
        if path.parent.name == "cvrplib":
            assert verified(instance, file.routes).distance == pytest.approx(file.costs[0].value, abs=1e-6), path
        else:
            solution = verified(replace(instance, rounding="exact"), file.routes)
            assert solution.vehicles == int(sintef[path.stem]["vehicles"]), path
            assert solution.distance == pytest.approx(float(sintef[path.stem]["distance"]), abs=0.011), path
