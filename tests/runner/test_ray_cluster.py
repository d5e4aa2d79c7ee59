"""`cluster=ray`, on a real Ray of several nodes, all on loopback."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
import pytest
from support.commands import OWN, PAPER, PUPPET, ROOT, TUNING, finish, fronts_by_trial, wait_until

from veabc import InputError
from veabc.runner.ray_pool.address import cluster_address
from veabc.runner.ray_pool.processes import kill_session

pytestmark = pytest.mark.slow
TOKEN = {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(16)}
ON_LOOPBACK = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


class Cluster:
    def __init__(self):
        self.folder, self.port, self.nodes = Path(tempfile.mkdtemp(dir="/tmp")), free_port(), {}
        self.overrides = ["cluster=ray", f"cluster.address=127.0.0.1:{self.port}"]

    def add_node(self, name, **environment):
        head = ["--head", f"--port={self.port}", "--include-dashboard=false", f"--temp-dir={self.folder}"]
        first_port, log = 21000 + 200 * len(self.nodes), self.folder / f"{name}.log"
        options = [
            *([f"--address=127.0.0.1:{self.port}"] if self.nodes else head),
            *("--block", "--num-cpus=1", "--num-gpus=0", "--node-ip-address=127.0.0.1", "--disable-usage-stats"),
            *(f"--min-worker-port={first_port}", f"--max-worker-port={first_port + 199}"),
            *("--object-store-memory=104857600", "--dashboard-agent-listen-port=0"),
        ]
        own = {"PUPPET_NODE": name, "PUPPET_LOG": str(self.folder / "starts.log"), "PYTHONUNBUFFERED": "1"}
        # So that a lost node is noticed in seconds, and not after Ray's usual quarter of a minute.
        own |= {"RAY_health_check_period_ms": "500", "RAY_health_check_initial_delay_ms": "0"}
        with log.open("w") as file:
            self.nodes[name] = subprocess.Popen(
                [sys.executable, "-P", ROOT / "tests" / "support" / "ray_node.py", "start", *options],
                env=os.environ | ON_LOOPBACK | TOKEN | own | environment,
                stdout=file,
                stderr=file,
                start_new_session=True,
            )
        wait_until(lambda: "runtime started" in log.read_text() or self.nodes[name].poll() is not None)
        assert self.nodes[name].poll() is None, log.read_text()

    def kill_node(self, name):
        kill_session(self.nodes[name].pid)
        self.nodes[name].wait()

    def starts_on(self, name):
        log = self.folder / "starts.log"
        return log.read_text().split().count(name) if log.exists() else 0


@pytest.fixture(scope="module")
def cluster():
    cluster = Cluster()
    try:
        cluster.add_node("head")
        yield cluster
    finally:
        for name, node in cluster.nodes.items():
            if node.returncode is None:
                cluster.kill_node(name)
        shutil.rmtree(cluster.folder)


def test_fronts_equal_a_local_runs_and_the_cluster_stays_up(cluster, place, paper_run):
    place.veabc("run", *PAPER, "cluster=ray", environment=TOKEN | {"RAY_ADDRESS": f"127.0.0.1:{cluster.port}"})
    assert fronts_by_trial(place.trials()) == fronts_by_trial(paper_run.trials())
    assert cluster.nodes["head"].poll() is None


def test_a_tuning_takes_the_course_of_a_local_one(cluster, place, local_tuning):
    done = place.veabc("run", *TUNING, *cluster.overrides, environment=TOKEN)
    assert fronts_by_trial(place.trials()) == fronts_by_trial(local_tuning.trials())
    assert "To use it" in done.stdout
    assert cluster.nodes["head"].poll() is None


def test_a_node_finds_a_users_own_objective(cluster, place):
    place.veabc("run", *OWN, *cluster.overrides, environment=TOKEN)
    assert "fairness.largest_load" in [entry["objective"] for entry in place.trials()["front_values"][0]]


def test_auto_finds_the_node_on_this_machine(cluster, monkeypatch):
    monkeypatch.delenv("RAY_ADDRESS", raising=False)
    # Only our own node is listed, so that no other cluster on this machine is ever found.
    own = psutil.Process(cluster.nodes["head"].pid).children(recursive=True)
    for process in own:
        process.info = {"name": process.name()}
    monkeypatch.setattr(psutil, "process_iter", lambda _: own)
    assert cluster_address("auto") == f"127.0.0.1:{cluster.port}"
    own.clear()
    with pytest.raises(InputError, match="no Ray node"):
        cluster_address("auto")


def test_a_slow_import_is_not_held_against_the_cluster_and_a_hung_workers_solutions_are_fetched(cluster, place):
    slow = "lambda event, what: event == 'import' and what[0] == 'ray' and time.sleep(12)"
    (place.folder / "sitecustomize.py").write_text(f"import sys, time\nsys.addaudithook({slow})")
    hung = ["solver.faults=[yields_and_hangs_natively]", "timeout=0.5"]
    place.veabc("run", *PUPPET, *hung, *cluster.overrides, environment=TOKEN | {"PYTHONPATH": str(place.folder)})
    assert place.trials()["cut_at_seconds"].tolist() == [0.5]
    (cluster.folder / "starts.log").unlink()


def test_a_wrong_token_is_named(cluster, place):
    errors = place.veabc(
        "run", *PUPPET, *cluster.overrides, environment=TOKEN | {"RAY_AUTH_TOKEN": "wrong"}, code=2
    ).stderr
    assert "token" in errors.lower()
    assert "Traceback" not in errors


def test_an_unreachable_address_is_named(place):
    errors = place.veabc("run", *PUPPET, "cluster=ray", f"cluster.address=127.0.0.1:{free_port()}", code=2).stderr
    assert "Connection refused" in errors


def test_nodes_may_join_die_or_hold_other_code_in_the_middle_of_a_run(cluster, place):
    stale = shutil.copytree(place.folder / "conf", place.folder / "stale")
    (stale / "puppet.py").write_text((stale / "puppet.py").read_text() + "OLDER = True\n")
    # The head is held by seed 1 until it is killed below, so the other nodes get the work however slowly they start.
    run = place.start(
        "run",
        *PUPPET,
        *cluster.overrides,
        "seeds=12",
        "solver.pause=0.3",
        "solver.faults=[hangs,hangs]",
        environment=TOKEN,
    )
    wait_until(lambda: cluster.starts_on("head"))
    cluster.add_node("stale", PYTHONPATH=str(stale))
    assert "different code" in next(line for line in run.stderr if line.startswith("warning"))
    cluster.add_node("doomed")
    wait_until(lambda: cluster.starts_on("doomed"))
    (cluster.folder / "mended").touch()
    cluster.kill_node("doomed")
    os.kill(int((cluster.folder / "starts.log").read_text().split()[1]), 9)
    finish(run)
    assert sorted(place.trials()["seed"]) == list(range(1, 13))
    assert cluster.starts_on("stale") == 0


def test_a_program_runs_in_the_folder_of_the_command_and_keeps_its_log(cluster, place):
    program = [
        "solver=command",
        f"solver.command={sys.executable} conf/actor.py {{instance}} solves",
        "solver.time_limit=60",
    ]
    place.veabc("run", *program, "instances.names=R101.25", *cluster.overrides, environment=TOKEN)
    assert "thinking about" in place.trials()["log"].item()
