import re
import subprocess
import sys

import pytest
from support.commands import ROOT

import veabc
from veabc.errors import CheckError
from veabc.solvers.findings import MOST_TRACE_POINTS
from veabc.solvers.hybrid import HybridSolver
from veabc.solvers.loading import BUNDLED, resolve_config
from veabc.solvers.running import Search
from veabc.solvers.sectors import SectorSolver


class Scripted:
    def __init__(self, *findings):
        self.findings = findings

    def solve(self, problem, seed):
        self.problem = problem
        for finding in self.findings:
            if finding is KeyboardInterrupt:
                raise finding
            yield finding


def test_keeps_the_front_and_a_trace_of_the_best_so_far(tiny):
    solver = Scripted([[1], [2], [3]], veabc.Progress(5, 50), [[1, 2, 3]], [[1], [2, 3]], [[1, 3], [2]])
    outcome = Search(solver, tiny, 1).run()
    assert [point.routes for point in outcome.front] == [[[1, 2, 3]], [[1, 3], [2]]]
    assert [(point.iteration, *point.best.values()) for point in outcome.trace] == [(0, 3, 24), (5, 1, 24), (5, 1, 18)]
    assert outcome.progress.evaluations == 50


def test_a_long_trace_is_thinned_but_keeps_its_ends(tiny):
    claims = [veabc.Solution(2, distance, 23, [[1, 3], [2]]) for distance in range(500, 17, -1)]
    trace = Search(Scripted(*claims), tiny, 1).run().trace
    assert len(trace) <= MOST_TRACE_POINTS
    assert (trace[0].best["distance"], trace[-1].best["distance"]) == (500, 18)


@pytest.mark.parametrize("finding", [[[3, 2, 1]], veabc.Solution(1, 23, 8, [[1, 2, 3]])])
def test_an_infeasible_or_mispriced_solution_is_loud(tiny, finding):
    with pytest.raises(CheckError):
        Search(Scripted(finding), tiny, 1).run()


def test_an_interrupted_search_keeps_what_it_found(tiny):
    search = Search(Scripted([[1, 2, 3]], KeyboardInterrupt), tiny, 1)
    with pytest.raises(KeyboardInterrupt):
        search.run()
    assert search.outcome().front[0].distance == 24


def test_a_solver_sees_no_name_and_cannot_change_the_instance(tiny):
    Search(solver := Scripted(), tiny, 1).run()
    assert "tiny" not in repr(vars(solver.problem))
    solver.problem.due[:] = 0
    assert tiny.due[0] == 50


def test_spellings_of_one_value_resolve_alike():
    one = {"_target_": BUNDLED["paper"], "iterations": 1e3, "without": "merge", "objectives": ["distance", "vehicles"]}
    other = {"_target_": BUNDLED["paper"], "iterations": 1000, "without": ["merge"], "limit": 25}
    assert resolve_config(one, 25) == resolve_config(other, 25) == resolve_config(resolve_config(one, 25), 25)


def test_sectors_resolve_their_inner_solver_for_the_size_of_a_sector():
    resolved = resolve_config({"_target_": BUNDLED["sectors"], "inner": {"_target_": BUNDLED["paper"]}}, 100)
    assert resolved["inner"]["iterations"] == 125


@pytest.mark.slow
def test_a_change_to_a_kernel_in_another_file_is_recompiled_and_announced(tmp_path):
    (tmp_path / "main_part.py").write_text(
        "from other_part import answer\nfrom veabc.search.kernels.compiled import kernel\n"
        "@kernel\ndef ask(): return answer()\n"
    )
    script = "import main_part, veabc.search.kernels.compiled as c\nwith c.compiling('toy'): print(main_part.ask())"
    seen = []
    for answer in (1, 1, 22):
        other = f"from veabc.search.kernels.compiled import inlined\n@inlined\ndef answer(): return {answer}\n"
        (tmp_path / "other_part.py").write_text(other)
        # Neither the home nor the first choice of cache can be written to.
        environment = {"HOME": "/proc", "VEABC_CACHE": "/proc/none", "TMPDIR": str(tmp_path)}
        done = subprocess.run(
            [sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        seen.append((done.stdout, "Compiling the toy solver" in done.stderr))
    assert seen == [("1\n", True), ("1\n", False), ("22\n", True)]


@pytest.mark.parametrize(
    "removal",
    ["del numba.core.runtime.rtsys", "Cache.load_overload = Cache._load_overload; del Cache._load_overload"],
    ids=["runtime", "loader"],
)
@pytest.mark.slow
def test_cached_kernels_load_where_numba_has_dropped_its_private_names(tmp_path, removal):
    (tmp_path / "toy.py").write_text("from veabc.search.kernels.compiled import kernel\n@kernel\ndef ask(): return 7\n")
    script = f"""
import numba, sys
from numba.core.caching import Cache
if sys.argv[1:]:
    numba.core.registry.cpu_target.target_context.refresh()
    {removal}
import toy
print(toy.ask(), len(toy.ask.stats.cache_hits))
"""
    options = {"cwd": tmp_path, "env": {"VEABC_CACHE": str(tmp_path)}, "text": True}
    seen = [subprocess.check_output([sys.executable, "-c", script, *flag], **options) for flag in ([], ["remove"])]
    assert seen == ["7 0\n", "7 1\n"]


def test_each_type_of_processor_has_a_cache_of_its_own(tmp_path):
    (tmp_path / "toy.py").write_text("from veabc.search.kernels.compiled import kernel\n@kernel\ndef ask(): return 7\n")
    script = "import toy; print(toy.ask.stats.cache_path)"
    other = "import llvmlite.binding as b; b.get_host_cpu_name = lambda: 'generic'; "
    options = {"cwd": tmp_path, "env": {"VEABC_CACHE": str(tmp_path)}}
    assert (
        len({subprocess.check_output([sys.executable, "-c", start + script], **options) for start in ("", other)}) == 2
    )


@pytest.mark.parametrize(
    "returned", [[[1, 3], [2]], [1, 2, 3], None, veabc.Solution(1, 24, 8, [[1, 2, 3]]), [[[[1, 2, 3]]]], {"routes": []}]
)
def test_a_wrong_shape_says_what_to_return(tiny, returned):
    class Confused:
        def solve(self, problem, seed):
            return returned

    for solver in (Confused(), SectorSolver(Confused())):
        with pytest.raises(CheckError, match=r"write `return \[routes\]`"):
            veabc.solve(tiny, solver)


def test_the_protocol_names_every_member_that_veabc_looks_for():
    looked_for = {
        name
        for path in (ROOT / "veabc").rglob("*.py")
        for name in re.findall(r'(?:has|get)attr\((?:solver|self\.inner), "(\w+)"', path.read_text())
    }
    assert {"prepare_for", "inner_customers"} <= looked_for
    assert [name for name in looked_for if not re.search(rf"`{name}[`(]", veabc.Solver.__doc__)] == []


def test_any_solver_gets_the_keywords_that_it_declares_and_no_others(tiny):
    given = []

    class Declaring:
        def solve(self, problem, seed, threads=4, start_from=(), keep_to_fleet=False):
            given.append((threads, list(start_from), keep_to_fleet))
            return []

    class Overriding(HybridSolver):
        def solve(self, problem, seed):
            return [[[1], [2], [3]]]

    veabc.solve(tiny, Declaring())
    veabc.solve(tiny, Declaring(), threads=2, start=[[1, 2, 3]])
    Search(Declaring(), tiny, 1).run()
    assert given == [(4, [], True), (2, [[[1, 2, 3]]], True), (4, [], False)]
    assert veabc.solve(tiny, Overriding()).front[0].vehicles == 3
    with pytest.raises(veabc.InputError, match="cannot use several threads"):
        veabc.solve(tiny, Overriding(), threads=2)
