"""Packs trials into Slurm jobs and submits them."""

import heapq
import math
import re
import shlex
import shutil
import sys
import time
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from veabc.errors import InputError
from veabc.runner.machine import own_import_path
from veabc.runner.planning.config import SlurmCluster
from veabc.runner.progress import ProgressBar, duration
from veabc.runner.signals import StopRequest
from veabc.runner.slurm.assignment import Assignment, assignment_path, save_assignment
from veabc.runner.slurm.commands import SlurmError, flags, slurm
from veabc.runner.slurm.job import CLOSING_SECONDS
from veabc.runner.slurm.options import sbatch_options, time_limit
from veabc.runner.slurm.queue import FOLDER, Job, largest_array, live_jobs, log_folder, record_jobs, recorded_jobs
from veabc.runner.trial import Method, Trial
from veabc.runner.worker.attempt import Conditions
from veabc.store.trials import StoredTrials
from veabc.wording import counted

# Of each allocation, for starting Python and Ray.
OPENING_SECONDS = 10
FIRST_POLL_SECONDS, LONGEST_POLL_SECONDS = 1.0, 20.0


def pack(trials: Sequence[Trial], costs: Mapping[Method, float | None], jobs: int) -> list[list[Trial]]:
    """The costliest trial first, each to the job with the least work; within a job, the plan's order."""
    packs: list[list[int]] = [[] for _ in range(min(jobs, len(trials)))]
    loads = [(0.0, job) for job in range(len(packs))]
    seconds = [costs[trial.method] or 1.0 for trial in trials]
    for index in sorted(range(len(trials)), key=seconds.__getitem__, reverse=True):
        load, job = loads[0]
        packs[job].append(index)
        heapq.heapreplace(loads, (load + seconds[index], job))
    return [[trials[index] for index in sorted(indices)] for indices in packs]


class Submission:
    """Covers the missing trials that no job in the queue has."""

    def __init__(
        self,
        folder: Path,
        cluster: SlurmCluster,
        missing: Sequence[Trial],
        costs: Mapping[Method, float | None],
        conditions: Conditions,
    ) -> None:
        self.cluster = cluster
        self._folder, self._costs, self._conditions = folder, costs, conditions
        self._missing = {trial.trial_id for trial in missing}
        self._name = f"veabc-{conditions.launch_id}"
        earlier = [job for job in recorded_jobs(folder) if not self._missing.isdisjoint(job.trial_ids)]
        self._jobs = [live.job for live in live_jobs(earlier)]
        self._queued = self._missing.intersection(trial_id for job in self._jobs for trial_id in job.trial_ids)
        self._options = sbatch_options(cluster)
        self._usable_seconds = time_limit(self._options) - OPENING_SECONDS - CLOSING_SECONDS
        self._sent_to: str | None = None
        unsent = [trial for trial in missing if trial.trial_id not in self._queued]
        self._refuse_if_too_long(unsent)
        self._packs = packs = pack(unsent, costs, cluster.jobs)
        size = largest_array(self._options.get("clusters")) if packs else 1
        self._arrays = [packs[first : first + size] for first in range(0, len(packs), size)]

    def cautions(self) -> list[str]:
        work = max(map(self._work, self._packs), default=0)
        if work <= self._usable_seconds:
            return []
        return [
            f"warning: a job has about {duration(work)} of work, which does not fit in "
            f"cluster.time={self._options['time']}. It will queue {math.ceil(work / self._usable_seconds)} times or "
            "more; raise cluster.time or cluster.jobs to avoid that."
        ]

    def describe(self) -> str:
        packs = self._packs
        lines = [
            f"Would submit {counted(len(packs), 'job')} in {counted(len(self._arrays), 'array')}.",
            *self._on_queued(),
        ]
        for number, trials in enumerate(packs[:20]):
            about = f", about {duration(work)}" if (work := self._work(trials)) else ""
            lines.append(f"  job {number}: {counted(len(trials), 'trial')}{about}")
        lines += [f"  and {len(packs) - 20} more"] * (len(packs) > 20)
        lines += [f"#SBATCH {flag}" for flag in flags(self._options)]
        return "\n".join(lines + self.cluster.setup)

    def _on_queued(self) -> list[str]:
        return [f"{counted(len(self._queued), 'trial')} already queued or running."] * bool(self._queued)

    def submit(self) -> str:
        """Returns what was submitted, and how to follow it."""
        lines = self._on_queued()
        after = None
        for number, packs in enumerate(self._arrays):
            try:
                jobs = self._submit_array(number, after)
            except SlurmError as error:
                raise SlurmError("\n".join([str(error), *lines])) from error
            record_jobs(self._folder, jobs)
            self._jobs += jobs
            array_id = jobs[0].job_id.partition("_")[0]
            load = f"{counted(len(jobs), 'array task')}, {counted(sum(map(len, packs)), 'trial')}"
            lines.append(f"Submitted job {array_id}: {load}.")
            # Slurm caps each array by itself, so under a cap the arrays run one after another.
            after = array_id if self.cluster.max_running else None
        ids = list(dict.fromkeys(job.job_id.partition("_")[0] for job in self._jobs))
        folder = shlex.quote(str(self._folder))
        where = f" --clusters={self._jobs[-1].cluster}" if self._jobs[-1].cluster else ""
        lines += [f"Follow:  veabc status {folder}", f"         squeue{where} --jobs {','.join(ids)}"]
        return "\n".join([*lines, f"Cancel:  scancel{where} {' '.join(ids)}", f"Then:    veabc table {folder}"])

    def wait(self, stored: StoredTrials, bar: ProgressBar, stop: StopRequest) -> None:
        """Until no job is left. Stopping leaves the jobs running."""
        pause, waiting = FIRST_POLL_SECONDS, True
        while waiting and not stop:
            until = time.monotonic() + pause
            while time.monotonic() < until and not stop:
                time.sleep(0.1)
                bar.show()
            pause = min(1.1 * pause, LONGEST_POLL_SECONDS)
            try:
                waiting = bool(live := live_jobs(self._jobs))
                if all(entry.state == "queued" for entry in live):
                    for reason in {entry.reason for entry in live} - {""}:
                        bar.warn(f"no job is running; Slurm's reason is {reason}")
            except SlurmError as error:
                bar.warn(f"{error}; still waiting")
            stored.refresh()
            for trial_id in self._missing.intersection(stored.seconds):
                bar.finish(trial_id)
        bar.close()

    def _work(self, trials: Sequence[Trial]) -> float:
        return sum(self._costs[trial.method] or 0 for trial in trials) / self.cluster.cpus

    def _refuse_if_too_long(self, trials: Sequence[Trial]) -> None:
        longest = max(trials, key=lambda trial: self._costs[trial.method] or 0, default=None)
        if longest and (seconds := self._costs[longest.method] or 0) > self._usable_seconds:
            # Estimates are rough, and nodes differ.
            minutes = math.ceil((1.5 * seconds + OPENING_SECONDS + CLOSING_SECONDS) / 60)
            raise InputError(
                f"{longest} takes about {duration(seconds)}, and a job of cluster.time={self._options['time']} leaves "
                f"{duration(self._usable_seconds)} for trials. A trial cannot go on in a later job, so write "
                f"cluster.time={minutes} or more."
            )

    def _submit_array(self, number: int, after: str | None) -> list[Job]:
        if not shutil.which("sbatch"):
            raise SlurmError("sbatch is not on the PATH. Run cluster=slurm on a login node of the cluster.")
        packs, array_folder = self._arrays[number], self._folder / FOLDER / "jobs" / f"{self._name}-{number}"
        for task, trials in enumerate(packs):
            assignment = Assignment(self._folder, self._conditions, time_limit(self._options), trials)
            save_assignment(assignment_path(array_folder, task), assignment)
        log_folder(self._folder).mkdir(exist_ok=True)
        options: dict[str, Any] = self._options | {
            "parsable": True,
            "job-name": self._name,
            "array": f"0-{len(packs) - 1}" + (f"%{self.cluster.max_running}" if self.cluster.max_running else ""),
            "open-mode": "append",
        }
        options |= dict.fromkeys(
            ("output", "error"), f"{log_folder(self._folder)}".replace("%", "%%") + "/%A_%a_0_log.out"
        )
        if after:
            options["dependency"] = ",".join(filter(None, [options.get("dependency"), f"afterany:{after}"]))
        if self._sent_to:
            options["clusters"] = self._sent_to
        try:
            answer = slurm("sbatch", *flags(options), script=self._script(array_folder))
        except SlurmError:
            shutil.rmtree(array_folder, ignore_errors=True)
            raise
        # A site's filter may print lines of its own.
        if not (found := re.search(r"^(\d+)(?:;(\S+))?\s*$", answer, re.MULTILINE)):
            raise SlurmError(f"sbatch gave no job's number, but: {answer.strip()}")
        self._sent_to, now = found[2], datetime.now(UTC).isoformat()
        return [
            Job(f"{found[1]}_{task}", self._name, now, [trial.trial_id for trial in trials], self._sent_to)
            for task, trials in enumerate(packs)
        ]

    def _script(self, array_folder: Path) -> str:
        # A step inherits neither the job's count of CPUs, nor its variables under SBATCH_EXPORT=NONE.
        step = ["srun", "--export=ALL", "--ntasks=1", f"--cpus-per-task={self.cluster.cpus}"]
        paths = [f"export PYTHONPATH={shlex.quote(home)}${{PYTHONPATH:+:$PYTHONPATH}}" for home in own_import_path()]
        command = shlex.join([*step, sys.executable, "-u", "-P", "-m", "veabc.runner.slurm", str(array_folder)])
        return "\n".join(["#!/bin/bash", *self.cluster.setup, *paths, command, ""])
