"""Feeds trials to the workers, a few at a time, and stores each result within a second or so of its arrival."""

import time
from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from veabc.runner.delays import Delays
from veabc.runner.progress import ProgressBar
from veabc.runner.ray_pool.messages import Notice
from veabc.runner.ray_pool.pool import RayPool
from veabc.runner.signals import StopRequest
from veabc.runner.trial import Method, Trial
from veabc.runner.worker.result import Result
from veabc.solvers.loading import build_solver
from veabc.solvers.search import prepare, prepare_for
from veabc.store.claims import Claims
from veabc.store.trials import StoredTrials
from veabc.store.writer import RowWriter

FLUSH_SECONDS = 1.0
POLL_SECONDS = 0.1
# Enough to keep every worker fed, and few enough that runs sharing a folder end together.
BATCHES_PER_WORKER = 4
BATCH_SECONDS = 0.1
LARGEST_BATCH = 32


def prepare_solvers(trials: Sequence[Trial]) -> None:
    """Compile once, before the workers would race to."""
    kinds = {(own.method.code_version, own.method.objectives, own.instance.max_duration is None): own for own in trials}
    for trial in kinds.values():
        # A solver that fails here fails in its trials too, where that is recorded.
        with suppress(Exception):
            prepare(solver := build_solver(trial.method.parameters))
            prepare_for(solver, trial.instance.first(1).problem(trial.method.objectives))


class Execution:
    """`stored` is given where other runs may share the trials; Slurm jobs have theirs to themselves."""

    def __init__(self, trials: Sequence[Trial], folder: Path, bar: ProgressBar, stored: StoredTrials | None) -> None:
        self.has_begun = False
        self.finished: set[str] = set()
        self.failed: set[str] = set()
        self._waiting = deque(trials)
        self._taken_by_others: list[Trial] = []
        # Each trial with its share of a batch.
        self._in_flight: dict[str, tuple[Trial, float]] = {}
        self._pace: dict[Method, float] = {}
        self._unflushed: list[str] = []
        self._writers = {kind: RowWriter(folder, kind) for kind in ("trials", "failures")}
        self._bar, self._stored = bar, stored
        self._claims = Claims(folder) if stored is not None else None

    def run(self, pool: RayPool, stop: StopRequest) -> None:
        with ExitStack() as cleanup:
            if self._claims:
                cleanup.callback(self._claims.close)
            cleanup.callback(self._bar.close)
            cleanup.callback(self._flush)
            delays = Delays(self._bar.warn)
            while pool.workers is None and not stop:
                self._collect(pool, stop)
                delays.for_ray()
            self.has_begun = not stop
            self._bar.start_clock()
            flushed = time.monotonic()
            while not stop and (self._waiting or self._in_flight or self._taken_by_others):
                self._feed(pool)
                self._collect(pool, stop)
                if time.monotonic() - flushed >= FLUSH_SECONDS:
                    self._flush()
                    running = pool.running([trial for trial, _ in self._in_flight.values()])
                    delays.for_trials(running, shared_cluster=bool(pool.address))
                    if self._taken_by_others and not self._in_flight:
                        delays.for_other_run(len(self._taken_by_others))
                    self._waiting.extend(self._taken_by_others)
                    self._taken_by_others, flushed = [], time.monotonic()

    def _feed(self, pool: RayPool) -> None:
        room = BATCHES_PER_WORKER * max(1, pool.workers or 0)
        load = round(sum(share for _, share in self._in_flight.values()))
        # Refilling by halves spreads the cost of looking at the folder over several batches.
        if load > room // 2:
            return
        batches = [self._claim_batch() for _ in range(room - load)]
        # Only after the claim can we be sure that nobody stores the trial behind our back.
        if any(batches) and self._stored is not None:
            self._stored.refresh(known=self._writers["trials"].paths)
        for batch in batches:
            if batch := [trial for trial in batch if not self._pass_over(trial)]:
                pool.submit(batch)
                self._in_flight |= {trial.trial_id: (trial, 1 / len(batch)) for trial in batch}

    def _claim_batch(self) -> list[Trial]:
        """One trial, or several that their like have shown to be so short that a task each would cost more."""
        batch: list[Trial] = []
        seconds = 0.0
        while self._waiting and len(batch) < LARGEST_BATCH:
            expected = self._pace.get(self._waiting[0].method, BATCH_SECONDS)
            if batch and seconds + expected > BATCH_SECONDS:
                break
            trial = self._waiting.popleft()
            if self._pass_over(trial):
                continue
            if self._claims and not self._claims.take(trial.trial_id):
                self._taken_by_others.append(trial)
            else:
                batch.append(trial)
                seconds += expected
        return batch

    def _pass_over(self, trial: Trial) -> bool:
        """True, and counted as done, if another run has stored it."""
        if self._stored is None or trial.trial_id not in self._stored:
            return False
        self._bar.finish(trial.trial_id)
        self._unflushed.append(trial.trial_id)
        return True

    def _collect(self, pool: RayPool, stop: StopRequest) -> None:
        for message in pool.collect(POLL_SECONDS):
            if isinstance(message, Result):
                self._record(message, stop)
            elif not message.fatal:
                self._bar.warn(message.text)
            else:
                self._end(pool, message, stop)
        self._bar.show()

    def _record(self, result: Result, stop: StopRequest) -> None:
        trial, _ = self._in_flight.pop(result.trial_id)
        self._pace[trial.method] = result.row.get("seconds", BATCH_SECONDS)
        failed = result.kind == "failures"
        # The signal that stops a run may have hit its workers too, which is no fault of the trial.
        if failed and stop:
            return
        self._writers[result.kind].add(trial.identity_columns() | result.row)
        self._unflushed.append(result.trial_id)
        self._bar.finish(result.trial_id, failed)
        (self.failed if failed else self.finished).add(result.trial_id)

    def _end(self, pool: RayPool, notice: Notice, stop: StopRequest) -> None:
        time.sleep(POLL_SECONDS)  # A signal to the whole job may reach the driver first.
        if not stop:
            raise pool.error(notice)

    def _flush(self) -> None:
        for writer in self._writers.values():
            writer.flush()
        while self._claims and self._unflushed:
            self._claims.release(self._unflushed.pop())
        self._unflushed.clear()
