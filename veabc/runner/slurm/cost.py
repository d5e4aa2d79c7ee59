"""Adds up what an experiment's Slurm jobs have used, from the records of their allocations."""

from collections.abc import Set
from pathlib import Path
from typing import NamedTuple

from veabc.runner.slurm.allocation import Allocations


class Cost(NamedTuple):
    """What the jobs have used for one experiment.

    Attributes:
        core_seconds: The CPUs of each allocation times its length, summed.
        search_seconds: The part of that which went into the search of trials that finished.
        trial_ids: The ids of those trials.
        jobs: The number of jobs that are counted.
        requeues: How many times those jobs started again.
        shared_jobs: How many of them also worked for other experiments, and so count only in part.
        unrecorded_jobs: The number of jobs that ran but left no record, and so are not counted.
    """

    core_seconds: float
    search_seconds: float
    trial_ids: set[str]
    jobs: int
    requeues: int
    shared_jobs: int
    unrecorded_jobs: int


def cost_of(folder: Path, trial_ids: Set[str], allocations: Allocations) -> Cost:
    """Return the cost of the experiment that has these trials. `allocations` has those of its jobs, and no others.

    An allocation that also ran other experiments' trials is divided by time of search, or else by number of trials.
    """
    core_seconds = search_seconds = 0.0
    finished_ids: set[str] = set()
    jobs = requeues = shared_jobs = unrecorded_jobs = 0
    for job, of_job in allocations.items():
        if not of_job:
            unrecorded_jobs += job.log(folder).exists()
            continue
        own_ids = trial_ids & set(job.trial_ids)
        share_of_trials = len(own_ids) / len(job.trial_ids) if job.trial_ids else 1.0
        jobs += 1
        requeues += len(of_job) - 1
        shared_jobs += share_of_trials < 1
        for allocation in of_job:
            own = {trial_id: seconds for trial_id, seconds in allocation.finished.items() if trial_id in own_ids}
            all_search = sum(allocation.finished.values())
            share = sum(own.values()) / all_search if all_search else share_of_trials
            core_seconds += share * allocation.cpus * allocation.seconds
            search_seconds += sum(own.values())
            finished_ids.update(own)
    return Cost(core_seconds, search_seconds, finished_ids, jobs, requeues, shared_jobs, unrecorded_jobs)
