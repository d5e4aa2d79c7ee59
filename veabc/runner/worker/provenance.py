"""Records the software and hardware that a result was computed with."""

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
    """Return the stored columns that give the versions of Python and the libraries, veabc's commit and the CPU."""
    versions = {"python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[library] = metadata.version(library)
    return {"versions": json.dumps(versions), "commit": _commit(), "cpu": _cpu_model()}


def _commit() -> str | None:
    """Return the commit of this checkout, marked if its code has been edited, or the one that pip installed from."""
    root = Path(__file__).parents[3]
    with suppress(OSError, subprocess.SubprocessError):
        if (root / ".git").exists():
            commit = _git(root, "rev-parse", "HEAD")
            is_modified = bool(_git(root, "status", "--porcelain", "veabc", "conf"))
            return f"{commit}-modified" if is_modified else commit
    with suppress(metadata.PackageNotFoundError, KeyError):
        origin = json.loads(metadata.distribution("veabc").read_text("direct_url.json") or "{}")
        return origin["vcs_info"]["commit_id"]
    return None


def _git(root: Path, *arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(root), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=10).stdout.strip()


def _cpu_model() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
