"""Estimates when the jobs in Slurm's queue will have ended, by simulating their schedule."""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from veabc.runner.slurm.activity import Activity
from veabc.runner.slurm.allocation import Allocations
from veabc.runner.slurm.options import SHUTDOWN_SECONDS, STARTUP_SECONDS
from veabc.runner.slurm.queue import Job, solver_of

# Slurm lets a requeued job start again only after this time.
REQUEUE_SECONDS = 120
# Handing a trial to a worker, and checking and storing its result, takes about this long.
HANDLING_SECONDS = 0.01
# A trial is overdue once it has run for this multiple of its expected time, and this many seconds more. The seconds
# allow for a new worker to load its solver.
OVERDUE_FACTOR = 1.5
OVERDUE_SECONDS = 10
# A job that waits for one of these reasons is held back by `cluster.max_running`, and not by the site.
_CAP_REASONS = ("JobArrayTaskLimit", "Dependency")


class TimeLeft(NamedTuple):
    """An estimate of the time until some jobs have ended, and what weakens it.

    Attributes:
        seconds: The time left if Slurm starts each job as soon as `cluster.max_running` allows.
        seconds_without_more_nodes: The time left if no more jobs ever run at once than now. It is None if no job is
            running, or none is waiting for the site to start it.
        is_measured: Whether any trial of the jobs has finished, so that the estimate rests on more than the solver's.
        unknown: The number of trials whose time cannot be estimated. They count only with the time that they have run.
        overdue: The number of trials that have run for much longer than expected.
        requeued: The number of jobs that will reach their time limit, and must then queue again.
    """

    seconds: float
    seconds_without_more_nodes: float | None
    is_measured: bool
    unknown: int
    overdue: int
    requeued: int


def time_left(activities: Sequence[Activity], awaited: Collection[Job], allocations: Allocations) -> TimeLeft:
    """Estimate the time until the `awaited` jobs have ended.

    `activities` has those jobs, and any that may hold them up, in the order of their submission. `allocations` gives
    the times of the trials that have finished, also in jobs that have ended.
    """
    expected = _expected_seconds(allocations)
    unknown = overdue = 0
    # A trial that is overdue, or has no estimate, shows how long its method takes at least.
    at_least: dict[str, float] = defaultdict(float)
    for activity in activities:
        job = activity.job
        if job in awaited:
            unknown += sum(job.method_of(trial_id) not in expected for trial_id in activity.to_go)
        for trial_id, seconds in activity.running.items():
            method = job.method_of(trial_id)
            if method not in expected or seconds > OVERDUE_FACTOR * expected[method] + OVERDUE_SECONDS:
                at_least[method] = max(at_least[method], seconds)
                overdue += method in expected
    # One trial that hangs says little about a method of which others have finished.
    measured = _measured_seconds(allocations)
    expected |= {method: seconds for method, seconds in at_least.items() if method not in measured}

    durations = {activity.job: _duration(activity, expected) for activity in activities}
    in_order = sorted(activities, key=lambda activity: activity.state != "running")
    ends = _ends_under_caps([activity.job for activity in in_order], durations)
    seconds = max(ends[job] for job in awaited)

    running_jobs = sum(activity.state == "running" for activity in activities)
    waits_for_site = any(activity.state != "running" and activity.reason not in _CAP_REASONS for activity in activities)
    without_more_nodes = None
    if running_jobs and waits_for_site:
        ends_in_order = _schedule([durations[activity.job].seconds for activity in in_order], running_jobs)
        slow_ends = [end for activity, end in zip(in_order, ends_in_order, strict=True) if activity.job in awaited]
        without_more_nodes = max(seconds, *slow_ends)
    requeued = sum(durations[job].requeues > 0 for job in awaited)
    return TimeLeft(seconds, without_more_nodes, bool(measured), unknown, overdue, requeued)


def _measured_seconds(allocations: Allocations) -> dict[str, list[float]]:
    """Return the times of the finished trials, by method."""
    measured = defaultdict(list)
    for job, of_job in allocations.items():
        for allocation in of_job:
            for trial_id, seconds in allocation.finished.items():
                if method := job.method_of(trial_id):
                    measured[method].append(seconds)
    return dict(measured)


def _expected_seconds(allocations: Allocations) -> dict[str, float]:
    """Return the expected time of a trial of each method for which one can be given.

    That is the mean time of its finished trials. A method without any gets its estimate from the submission, scaled by
    how far the estimates have been off for the same solver.
    """
    measured = _measured_seconds(allocations)
    estimates = {method: seconds for job in allocations for method, seconds in job.estimates.items()}
    taken: dict[str, float] = defaultdict(float)
    foreseen: dict[str, float] = defaultdict(float)
    for method in measured.keys() & estimates.keys():
        taken[solver_of(method)] += sum(measured[method])
        foreseen[solver_of(method)] += len(measured[method]) * estimates[method]
    factors = {solver: taken[solver] / seconds for solver, seconds in foreseen.items()}
    scaled = {method: seconds * factors.get(solver_of(method), 1.0) for method, seconds in estimates.items()}
    return scaled | {method: fmean(times) for method, times in measured.items()}


class _Duration(NamedTuple):
    seconds: float
    requeues: int


def _duration(activity: Activity, expected: Mapping[str, float]) -> _Duration:
    """Return the time that a job still needs once it is on a node, and how often it will be requeued in that time."""
    job = activity.job
    full_times = {trial_id: expected.get(job.method_of(trial_id), 0) + HANDLING_SECONDS for trial_id in activity.to_go}
    if not full_times:
        return _Duration(0.0, 0)
    in_progress = [max(0.0, full_times[trial_id] - seconds) for trial_id, seconds in activity.running.items()]
    waiting = [seconds for trial_id, seconds in full_times.items() if trial_id not in activity.running]
    seconds = max(_schedule([*in_progress, *waiting], job.workers))
    if not in_progress:
        seconds += max(0.0, STARTUP_SECONDS - activity.seconds_used)
    limit = job.time_limit or math.inf
    excess = activity.seconds_used + seconds + SHUTDOWN_SECONDS - limit
    if excess <= 0:
        return _Duration(seconds, 0)
    # Each allocation ends in the middle of a trial, which starts again in the next.
    usable = limit - STARTUP_SECONDS - SHUTDOWN_SECONDS
    lost = min(fmean(full_times.values()), usable) / 2
    requeues = math.ceil(excess / (usable - lost))
    return _Duration(seconds + requeues * (lost + REQUEUE_SECONDS + STARTUP_SECONDS), requeues)


def _ends_under_caps(jobs: Sequence[Job], durations: Mapping[Job, _Duration]) -> dict[Job, float]:
    """Return when each job ends if only `max_running` holds it back. Under it, a launch's arrays run one by one."""
    arrays: dict[tuple[str, str], list[Job]] = defaultdict(list)
    for job in jobs:
        arrays[job.name, job.array_id].append(job)
    ends: dict[Job, float] = {}
    end_of_launch: dict[str, float] = defaultdict(float)
    for (launch, _), array in arrays.items():
        cap = array[0].max_running
        start = end_of_launch[launch] if cap else 0.0
        times = _schedule([durations[job].seconds for job in array], cap or len(array))
        ends |= {job: start + seconds for job, seconds in zip(array, times, strict=True)}
        end_of_launch[launch] = start + max(times)
    return ends


def _schedule(durations: Sequence[float], slots: int) -> list[float]:
    """Return when each task ends, if they start in this order, each as soon as one of the slots is free."""
    free_at = [0.0] * min(slots, len(durations))
    ends = []
    for seconds in durations:
        ends.append(free_at[0] + seconds)
        heapq.heapreplace(free_at, ends[-1])
    return ends
