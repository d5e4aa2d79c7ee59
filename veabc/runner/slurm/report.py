"""Queues the job of `cluster.report`, which writes an experiment's tables and report once its other jobs have ended."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from veabc.runner.planning.config import SlurmCluster
from veabc.runner.slurm.allocation import Allocation
from veabc.runner.slurm.commands import SlurmError, as_flags, run_slurm
from veabc.runner.slurm.options import report_options, sbatch_options
from veabc.runner.slurm.queue import Job, live_jobs, record_jobs, recorded_jobs
from veabc.runner.slurm.sbatch import submit_array


def report_folder(folder: Path, experiment: str) -> Path:
    """Return where the report job of an experiment writes, given the experiment's full name.

    The first experiment that asks gets the default folder of `veabc report`. No later one overwrites its report.
    """
    first = next((job.report_of for job in recorded_jobs(folder) if job.report_of), experiment)
    if experiment == first:
        return folder / "report"
    return folder / ("report-" + re.sub(r"[^\w@.+-]", "_", experiment)[-100:])


def queued_report_jobs(folder: Path, experiment: str) -> list[Job]:
    """Return the experiment's report jobs that have not ended."""
    return [live.job for live in live_jobs([job for job in recorded_jobs(folder) if job.report_of == experiment])]


def queue_report(folder: Path, experiment: str, cluster: SlurmCluster, name: str, after: Sequence[Job]) -> Job:
    """Submit and record a report job with this name, which starts when the jobs `after` have ended, in whatever way.

    It replaces any report job of the experiment that is still queued, since that one does not wait for newer jobs.
    """
    replaced = queued_report_jobs(folder, experiment)
    placement = {"job-name": name, "array": "0", "dependency": None}
    if after:
        # Slurm knows no dependencies between clusters. A job that requeues itself has not ended, so it is waited for.
        array_ids = dict.fromkeys(job.array_id for job in after if job.cluster == after[-1].cluster)
        placement |= {"dependency": f"afterany:{':'.join(array_ids)}", "clusters": after[-1].cluster}
    command = ["veabc.runner.slurm.report_job", str(folder), experiment, str(report_folder(folder, experiment))]
    try:
        array = submit_array(folder, report_options(cluster) | placement, cluster.setup, command)
    except SlurmError:
        # The site may refuse the report's own time or memory, or demand an option that the trials' jobs have.
        array = submit_array(folder, sbatch_options(cluster) | placement, cluster.setup, command)
    job = Job(f"{array.array_id}_0", name, datetime.now(UTC).isoformat(), [], array.cluster, report_of=experiment)
    record_jobs(folder, [job])
    for old in replaced:
        run_slurm("scancel", *as_flags({"clusters": old.cluster}), old.array_id)
    return job


def has_written_report(allocations: Sequence[Allocation]) -> bool:
    """Return whether the report job with these allocations has written all its files."""
    return bool(allocations) and allocations[-1].state == "ended"
