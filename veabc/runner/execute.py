"""Feeds trials to the workers, a few at a time, and stores each result within about a second of its arrival."""

import time
from collections import deque
from collections.abc import Hashable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from veabc.problem.instance import constraints_text
from veabc.runner.delays import DelayWarnings
from veabc.runner.progress import ProgressBar
from veabc.runner.ray_pool.messages import Notice
from veabc.runner.ray_pool.pool import RayPool
from veabc.runner.signals import StopRequest
from veabc.runner.trial import Method, Trial, user_functions
from veabc.runner.worker.result import TrialResult
from veabc.solvers.loading import build_solver
from veabc.solvers.running import prepare, prepare_for
from veabc.store.claims import Claims
from veabc.store.trials import StoredTrials
from veabc.store.writer import RowWriter

FLUSH_SECONDS = 1.0
POLL_SECONDS = 0.1
# This is enough to keep every worker busy, and few enough that runs which share a folder end together.
BATCHES_PER_WORKER = 4
# Very short trials share one Ray task, up to this expected time and this number of trials.
BATCH_SECONDS = 0.1
MAX_BATCH_SIZE = 32


def prepare_solvers(trials: Sequence[Trial], prepared_kinds: set[Hashable] | None = None) -> None:
    """Compile the solvers of these trials now, so that the workers do not all compile them at once.

    This is also where the user is warned that a function of theirs cannot be compiled. `prepared_kinds` holds the kinds
    of trial that earlier calls have prepared, and is updated.
    """
    prepared_kinds = set() if prepared_kinds is None else prepared_kinds
    for trial in {(trial.method, constraints_text(trial.instance)): trial for trial in trials}.values():
        if (kind := _kind_of(trial)) in prepared_kinds:
            continue
        prepared_kinds.add(kind)
        # A solver that fails here also fails in its trials, where the failure is recorded.
        with suppress(Exception):
            solver = build_solver(trial.method.parameters)
            prepare(solver)
            prepare_for(solver, trial.instance.first(1).problem(trial.method.objectives))


def _kind_of(trial: Trial) -> Hashable:
    """Return all that may decide what a solver compiles: its code, the functions that it calls, and the constraints."""
    method = trial.method
    constraints = frozenset(text.partition("=")[0] for text in constraints_text(trial.instance).split())
    functions = frozenset(user_functions(method.parameters, method.objectives))
    return method.code_version, method.objectives, functions, constraints


class Execution:
    """The loop that sends trials to a pool of workers and writes their results to the results folder.

    Pass `stored` if other runs may be working on the same trials. Each trial is then claimed before it runs, and is
    skipped if another run has stored it. A Slurm job passes None, since its trials are its alone.

    After `run`, `finished` and `failed` hold the ids of the trials that ended, and `has_begun` says whether the pool
    was up before any request to stop.
    """

    def __init__(self, trials: Sequence[Trial], folder: Path, bar: ProgressBar, stored: StoredTrials | None) -> None:
        self.has_begun = False
        self.finished: set[str] = set()
        self.failed: set[str] = set()
        self._waiting = deque(trials)
        self._claimed_by_others: list[Trial] = []
        # The submitted trials by id, each with the fraction of its batch that it makes up.
        self._in_flight: dict[str, tuple[Trial, float]] = {}
        self._latest_seconds: dict[Method, float] = {}
        # A claim is released only once its trial's result is on disk.
        self._claims_to_release: list[str] = []
        self._writers = {kind: RowWriter(folder, kind) for kind in ("trials", "failures")}
        self._bar = bar
        self._stored = stored
        self._claims = Claims(folder) if stored is not None else None

    def run(self, pool: RayPool, stop: StopRequest) -> None:
        """Run until every trial has ended or a stop is requested. The results that have arrived are always stored."""
        with ExitStack() as cleanup:
            if self._claims:
                cleanup.callback(self._claims.close)
            cleanup.callback(self._bar.close)
            cleanup.callback(self._flush)
            delays = DelayWarnings(self._bar.warn)
            while pool.workers is None and not stop:
                self._collect(pool, stop)
                delays.check_ray_startup()
            self.has_begun = not stop
            self._bar.start_clock()
            last_flush = time.monotonic()
            while not stop and (self._waiting or self._in_flight or self._claimed_by_others):
                self._submit_more(pool)
                self._collect(pool, stop)
                if time.monotonic() - last_flush >= FLUSH_SECONDS:
                    self._flush()
                    self._warn_of_delays(pool, delays)
                    # The other run may have stored these trials by now, or have died and lost its claims.
                    self._waiting.extend(self._claimed_by_others)
                    self._claimed_by_others.clear()
                    last_flush = time.monotonic()

    def _warn_of_delays(self, pool: RayPool, delays: DelayWarnings) -> None:
        running = pool.running([trial for trial, _ in self._in_flight.values()])
        delays.check_trials(running, shared_cluster=bool(pool.address))
        if self._claimed_by_others and not self._in_flight:
            delays.check_other_run(len(self._claimed_by_others))

    def _submit_more(self, pool: RayPool) -> None:
        max_batches = BATCHES_PER_WORKER * max(1, pool.workers or 0)
        batches_in_flight = round(sum(fraction for _, fraction in self._in_flight.values()))
        # Refilling only when half have ended spreads the cost of reading the folder over several batches.
        if batches_in_flight > max_batches // 2:
            return
        batches = [self._claim_batch() for _ in range(max_batches - batches_in_flight)]
        # Another run may have stored a trial at any moment before our claim, so the folder is read after the claim.
        if any(batches) and self._stored is not None:
            self._stored.refresh(known=self._writers["trials"].paths)
        for claimed in batches:
            if batch := [trial for trial in claimed if not self._skip_if_stored(trial)]:
                pool.submit(batch)
                self._in_flight |= {trial.trial_id: (trial, 1 / len(batch)) for trial in batch}

    def _claim_batch(self) -> list[Trial]:
        """Claim the next trial, or several if their method has proved too quick to be worth a Ray task for each."""
        batch: list[Trial] = []
        seconds = 0.0
        while self._waiting and len(batch) < MAX_BATCH_SIZE:
            expected = self._latest_seconds.get(self._waiting[0].method, BATCH_SECONDS)
            if batch and seconds + expected > BATCH_SECONDS:
                break
            trial = self._waiting.popleft()
            if self._skip_if_stored(trial):
                continue
            if self._claims and not self._claims.take(trial.trial_id):
                self._claimed_by_others.append(trial)
            else:
                batch.append(trial)
                seconds += expected
        return batch

    def _skip_if_stored(self, trial: Trial) -> bool:
        """Return whether another run has stored the trial, and if so count it as done."""
        if self._stored is None or trial.trial_id not in self._stored:
            return False
        self._bar.finish(trial.trial_id)
        self._claims_to_release.append(trial.trial_id)
        return True

    def _collect(self, pool: RayPool, stop: StopRequest) -> None:
        for message in pool.collect(POLL_SECONDS):
            if isinstance(message, TrialResult):
                self._record(message, stop)
            elif message.fatal:
                self._raise_unless_stopped(pool, message, stop)
            else:
                self._bar.warn(message.text)
        self._bar.show()

    def _record(self, result: TrialResult, stop: StopRequest) -> None:
        trial, _ = self._in_flight.pop(result.trial_id)
        self._latest_seconds[trial.method] = result.row.get("seconds", BATCH_SECONDS)
        failed = result.kind == "failures"
        # The signal that stops a run may have hit its workers too, which is no fault of the trial.
        if failed and stop:
            return
        self._writers[result.kind].add(trial.identity_columns() | result.row)
        self._claims_to_release.append(result.trial_id)
        self._bar.finish(result.trial_id, failed)
        if failed:
            self.failed.add(result.trial_id)
        else:
            self.finished.add(result.trial_id)

    def _raise_unless_stopped(self, pool: RayPool, notice: Notice, stop: StopRequest) -> None:
        # A signal to the whole job may end Ray's driver just before it reaches this process.
        time.sleep(POLL_SECONDS)
        if not stop:
            raise pool.error_for(notice)

    def _flush(self) -> None:
        for writer in self._writers.values():
            writer.flush()
        while self._claims and self._claims_to_release:
            self._claims.release(self._claims_to_release.pop())
        self._claims_to_release.clear()
