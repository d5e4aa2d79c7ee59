"""What a result was computed with."""

import json
import platform
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

_LIBRARIES = ("veabc", "numpy", "numba", "ray", "pyvrp")


@cache
def provenance() -> dict[str, str | None]:
    versions = {"python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[library] = metadata.version(library)
    return {"versions": json.dumps(versions), "commit": _commit(), "cpu": _cpu()}


def _commit() -> str | None:
    """Of the checkout, marked if its code differs; or the one that pip installed from."""
    root = Path(__file__).parents[3]
    with suppress(OSError, subprocess.SubprocessError):
        if (root / ".git").exists():
            git = ["git", "--no-optional-locks", "-C", str(root)]
            commit, changes = (
                subprocess.run([*git, *command], capture_output=True, text=True, check=True, timeout=10).stdout.strip()
                for command in (["rev-parse", "HEAD"], ["status", "--porcelain", "veabc", "conf"])
            )
            return commit + ("-modified" if changes else "")
    with suppress(metadata.PackageNotFoundError, KeyError):
        return json.loads(metadata.distribution("veabc").read_text("direct_url.json") or "{}")["vcs_info"]["commit_id"]
    return None


def _cpu() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
