"""Turns the `cluster` section of the config into options for sbatch."""

import math
import re
from typing import Any

from veabc.errors import InputError
from veabc.runner.planning.config import SlurmCluster

# This much of each allocation is set aside for starting Python and Ray.
STARTUP_SECONDS = 10
# A job stops this long before its time limit, to store what has finished and requeue itself.
SHUTDOWN_SECONDS = 15
# A report job gets the time of the trials' jobs, but within these bounds, and their memory, but at least this much.
REPORT_MINUTES = (15, 120)
REPORT_MEGABYTES = 4096
# veabc relies on these options, so `cluster.sbatch` may not set them.
_MANAGED = ("job-name", "array", "output", "error", "signal", "ntasks", "cpus-per-task", "wait", "wrap", "parsable")
# No job could start Python in fewer megabytes, so a smaller number without a unit must mean gigabytes.
_MIN_MEGABYTES = 256
_MEGABYTES_IN = {"K": 2**-10, "": 1, "M": 1, "G": 2**10, "T": 2**20}
# An option that starts with one of these asks for what only the trials need, or says when they may start.
_ONLY_FOR_TRIALS = ("mem-", "mincpus", "exclusive", "gres", "gpu", "cpus-per-gpu", "licenses", "time-min", "hold")


def sbatch_options(cluster: SlurmCluster) -> dict[str, Any]:
    """Return sbatch's options by their long names. Raise InputError for one that cannot be what the user meant."""
    extra = {str(option).lstrip("-").replace("_", "-"): value for option, value in cluster.sbatch.items()}
    for option, value in extra.items():
        if option in _MANAGED:
            raise InputError(f"cluster.sbatch cannot set {option}, which veabc manages")
        if len(option) == 1:
            raise InputError(f"cluster.sbatch cannot set {option}, a short option: write its long name")
        if isinstance(value, dict):
            raise InputError(f"cluster.sbatch.{option} must be text, a number, a list or true, not {value}")
    options = {
        "partition": cluster.partition,
        "account": cluster.account,
        "qos": cluster.qos,
        "time": cluster.time,
        "cpus-per-task": cluster.cpus,
        "mem": cluster.memory,
        "nodes": 1,
        "ntasks": 1,
        "requeue": True,
    } | extra
    _require_plausible_memory("sbatch.mem" if "mem" in extra else "memory", str(options["mem"]))
    _require_plausible_memory("sbatch.mem-per-cpu", str(options.get("mem-per-cpu")))
    return {
        option: ",".join(map(str, value)) if isinstance(value, list) else value for option, value in options.items()
    }


def report_options(cluster: SlurmCluster) -> dict[str, Any]:
    """Return sbatch's options for a report job. It goes where the trials' jobs go, with resources of its own."""
    options = sbatch_options(cluster)
    least_minutes, most_minutes = REPORT_MINUTES
    minutes = int(min(max(time_limit(options) / 60, least_minutes), most_minutes))
    memory = re.fullmatch(r"(\d+)([KMGT]?)B?", str(options["mem"]).upper())
    megabytes = max(REPORT_MEGABYTES, int(int(memory[1]) * _MEGABYTES_IN[memory[2]]) if memory else 0)
    shared = {option: value for option, value in options.items() if not option.startswith(_ONLY_FOR_TRIALS)}
    return shared | {"time": minutes, "cpus-per-task": 1, "mem": f"{megabytes}M"}


def parse_slurm_time(time: str) -> float:
    """Return the seconds in a length of time that is written in any of Slurm's forms."""
    if time.lower() in ("infinite", "unlimited", "-1"):
        return math.inf
    if not (found := re.fullmatch(r"(?:(\d+)-)?(\d+(?::\d+){0,2})", time)):
        raise InputError(
            f"cluster.time must be MINUTES, MINUTES:SECONDS, HOURS:MINUTES:SECONDS or DAYS-HOURS, not '{time}'"
        )
    days, clock = found.groups()
    parts = [int(part) for part in clock.split(":")]
    # The first part is in hours if it follows days or is one of three, and otherwise in minutes.
    units = (3600, 60, 1) if days or len(parts) == 3 else (60, 1)
    return 86400 * int(days or 0) + sum(part * unit for part, unit in zip(parts, units, strict=False))


def time_limit(options: dict[str, Any]) -> float:
    """Return a job's time limit in seconds. Slurm rounds up to whole minutes, and takes 0 to mean no limit."""
    seconds = parse_slurm_time(str(options["time"] or 0))
    return 60 * math.ceil(seconds / 60) if 0 < seconds < math.inf else math.inf


def _require_plausible_memory(key: str, given: str) -> None:
    if given.isdecimal() and 0 < int(given) < _MIN_MEGABYTES:
        raise InputError(f"to Slurm, cluster.{key}={given} is {given} megabytes. Write cluster.{key}={given}G.")
