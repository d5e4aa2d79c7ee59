"""Handles Hydra's own keys, such as `hydra.run.dir`.

veabc uses Hydra only to compose configs, so each such key either has an equivalent here or is refused with advice.
"""

from collections.abc import Collection

from veabc.errors import InputError

# These keys mean the same as `output`.
OUTPUT_KEYS = ("hydra.run.dir", "hydra.sweep.dir")

# These values ask for what veabc does anyway.
_HARMLESS_VALUES: dict[str, Collection[str]] = {
    "hydra.output_subdir": ("null", "none"),
    "hydra.job.chdir": ("false",),
    "hydra.verbose": ("false",),
    "hydra.mode": ("run", "multirun", "runmode.run", "runmode.multirun"),
    "hydra.launcher": ("basic",),
    "hydra.sweeper": ("basic",),
    "hydra.job_logging": ("none", "disabled"),
    "hydra.hydra_logging": ("none", "disabled"),
}
# Each key of Hydra's submitit launcher has its equivalent under `cluster`.
_SUBMITIT_KEYS = {
    "partition": "partition", "account": "account", "qos": "qos", "setup": "setup", "timeout_min": "time",
    "cpus_per_task": "cpus", "mem_gb": "memory", "array_parallelism": "max_running", "additional_parameters": "sbatch",
}  # fmt: skip
# A refused key gets the advice of the first prefix that it starts with.
_ADVICE_BY_PREFIX = {
    "hydra.launcher.n_jobs": "Write workers=N",
    **{
        f"hydra.launcher.{theirs}": f"Write cluster=slurm cluster.{ours}=VALUE"
        for theirs, ours in _SUBMITIT_KEYS.items()
    },
    "hydra.launcher": "Write workers=N for this machine, or cluster=slurm or cluster=ray with their cluster.* keys",
    "hydra.sweep.subdir": "Leave it out: all settings share one folder, output=DIR, and the tables tell them apart",
    "hydra.sweeper": "Write solver.KEY=A,B,C, or put sweep.values in a sweep file",
    "hydra.searchpath": "Write --config-dir DIR",
    "hydra.job.name": "Write name=NAME",
    "hydra.job.env": "Set the variables in the shell, or in cluster.setup",
    "hydra.job.chdir": "Leave it out: trials never change folder, and output=DIR says where their results go",
    "hydra": "Leave it out: veabc runs no Hydra job",
}


def is_hydra_key(key: str) -> bool:
    """Return whether a key, or a config group such as hydra/launcher, is one of Hydra's own."""
    return key.replace("/", ".").partition(".")[0] == "hydra"


def require_harmless(key: str, value: object) -> None:
    """Raise InputError, with advice, unless this value of a Hydra key or group asks for what veabc does anyway.

    The key must not be one of OUTPUT_KEYS, which the caller handles.
    """
    dotted = key.replace("/", ".")
    if str(value).lower() not in _HARMLESS_VALUES.get(dotted, ()):
        advice = next(advice for prefix, advice in _ADVICE_BY_PREFIX.items() if dotted.startswith(prefix))
        raise InputError(f"{key} would have no effect here. {advice}.")
