"""A new built-in objective is one entry in `OBJECTIVES`: nothing but a solver that is to optimise it needs an edit."""

import json
import shutil

import pytest
from support.commands import PUPPET, ROOT

import veabc

END_OF_TABLE = "),\n}"
ENTRY = """),
    "longest_arc": Objective("distance", lambda visits, _: [visit.driven for visit in visits], "max"),
}"""


@pytest.mark.slow
def test_one_entry_is_checked_stored_compared_and_drawn(place):
    for name in ("veabc", "conf"):
        shutil.copytree(ROOT / name, place.folder / "checkout" / name)
    table = place.folder / "checkout" / "veabc" / "problem" / "objectives" / "built_in.py"
    assert table.read_text().count(END_OF_TABLE) == 1
    table.write_text(table.read_text().replace(END_OF_TABLE, ENTRY))

    def edited(*arguments, code=0):
        script = shutil.copy(ROOT / "run.py", place.folder / "checkout")
        environment = {"PYTHONPATH": str(place.folder / "checkout")}
        return place.veabc(*arguments, script=script, environment=environment, code=code)

    # The puppet gives each customer a vehicle, so its longest arc is the one to the furthest customer.
    furthest = veabc.read_instance("R101.25").problem().distance[0].max()
    objectives = "distance,longest_arc"
    solve = ["solve", "R101.25", "--objectives", objectives]
    solved = edited(*solve, "--config-dir", "conf", "--solver", "puppet", "--json")
    assert json.loads(solved.stdout)["front"][0]["longest_arc"] == furthest
    assert "cannot optimise longest_arc" in edited(*solve, "--solver", "exact", code=2).stderr

    assert "1 of 1 trial" in edited("run", *PUPPET, f"objectives=[{objectives}]").stdout
    stored = {entry["objective"]: list(entry["values"]) for entry in place.trials()["front_values"][0]}
    assert stored["longest_arc"] == [furthest]
    assert "longest_arc" in edited("table", "--part", "instances", "--format", "csv").stdout
    edited("report")
    assert "longest_arc" in (place.output / "report" / "index.html").read_text()
