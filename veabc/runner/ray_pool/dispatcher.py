"""Submits each batch of trials as a Ray task, and decides whether to retry the trials of a worker that has died."""

import queue
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any

import ray
import ray.exceptions

from veabc.runner.ray_pool.messages import Batch, Capacity, Notice, SharedMatrices
from veabc.runner.ray_pool.tasks import BatchResults, NodeRefusal, examine_batch, run_batch
from veabc.runner.worker.attempt import Conditions, Crash
from veabc.runner.worker.result import TrialResult, failure

# A trial fails once this many workers have died in it.
MAX_DEATHS = 4
CAPACITY_POLL_SECONDS = 1
EXAMINATION_SECONDS = 30
_NODE_LABEL = "ray.io/node-id"

# What dead workers have left behind, by trial id.
_CrashReports = dict[str, TrialResult | Crash]


class Dispatcher:
    """Turns the pool's messages into Ray tasks, and sends back their results. It lives in the driver process.

    One thread calls `receive`, and another runs `report_forever`. Only the second may call `send`, so the callbacks
    of finished tasks are queued for it.
    """

    def __init__(self, send: Callable[[object], None], conditions: Conditions) -> None:
        self._send = send
        self._conditions = conditions
        # If it is allowed any retries at all, Ray endlessly retries a task that its memory monitor kills.
        self._run_task: Any = ray.remote(num_cpus=1, max_retries=0)(run_batch)
        self._examine_task: Any = ray.remote(num_cpus=0, max_retries=0)(examine_batch)
        self._examination_threads = ThreadPoolExecutor()
        self._callbacks: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        # Each reference into Ray's object store is wrapped in a list, which Ray passes to a task without fetching it.
        self._matrix_references: dict[str | None, list[Any]] = {None: []}
        # The nodes that have the wrong code, each with the reason that it gave.
        self._excluded_nodes: dict[str, str] = {}
        self._cpus_by_node: dict[str, int] | None = None
        # The number of workers that have leaked memory, and will exit when they get their next task.
        self._expected_exits = 0

    def receive(self, message: Batch | SharedMatrices) -> None:
        """Submit a batch, or add an instance's matrices to Ray's object store or drop them from it."""
        if isinstance(message, Batch):
            self._submit(message)
        elif message.matrices is None:
            del self._matrix_references[message.key]
        else:
            self._matrix_references[message.key] = [ray.put(message.matrices)]

    def report_forever(self) -> None:
        """Handle tasks as they finish, and regularly check how many CPUs the cluster has."""
        while True:
            self._report_capacity()
            until = time.monotonic() + CAPACITY_POLL_SECONDS
            while (remaining := until - time.monotonic()) > 0:
                try:
                    callback = self._callbacks.get(timeout=remaining)
                except queue.Empty:
                    break
                callback()

    def _submit(self, batch: Batch) -> None:
        options: dict[str, Any] = {"num_cpus": batch.cpus} if batch.cpus > 1 else {}
        if self._excluded_nodes:
            options["label_selector"] = {_NODE_LABEL: f"!in({','.join(self._excluded_nodes)})"}
        task = self._run_task.options(**options) if options else self._run_task
        self._when_done(self._start(task, batch), partial(self._on_task_ended, batch))

    def _start(self, task: Any, batch: Batch) -> Future[Any]:
        return task.remote(batch, self._matrix_references[batch.matrices_key], self._conditions).future()

    def _when_done(self, future: Future[Any], action: Callable[[Future[Any]], None]) -> None:
        """Have the reporting thread call `action` once the future is done."""
        future.add_done_callback(lambda done: self._callbacks.put(partial(action, done)))

    def _report_capacity(self) -> None:
        usable = [node for node in ray.nodes() if node["Alive"] and node["NodeID"] not in self._excluded_nodes]
        cpus = {node["NodeID"]: count for node in usable if (count := int(node["Resources"].get("CPU", 0)))}
        if self._excluded_nodes and not cpus:
            causes = "; ".join(dict.fromkeys(self._excluded_nodes.values()))
            self._send(Notice(f"no worker has the solver code that was planned: {causes}", fatal=True))
        elif cpus != self._cpus_by_node:
            self._send(Capacity(sum(cpus.values())))
        self._cpus_by_node = cpus

    def _on_task_ended(self, batch: Batch, future: Future[Any]) -> None:
        if error := future.exception():
            examination = self._examination_threads.submit(self._fetch_crash_reports, batch)
            self._when_done(examination, partial(self._on_worker_died, batch, error))
            return
        answer = future.result()
        if isinstance(answer, NodeRefusal):
            self._exclude_node(answer)
            answer = BatchResults([])
        if answer.worker_has_leaked:
            self._expected_exits += 1
        self._send(answer.results)
        # The trials that the task did not reach are submitted again, one to a task.
        for trial in batch.trials[len(answer.results) :]:
            self._submit(batch._replace(trials=[trial]))

    def _fetch_crash_reports(self, batch: Batch) -> _CrashReports:
        """Ask every node for the batch's crash logs, since Ray does not say on which node a worker died."""
        if not (self._conditions.timeout or self._conditions.memory_limit or batch.deaths):
            return {}
        tasks = [self._examine_task.options(label_selector={_NODE_LABEL: node}) for node in self._cpus_by_node or {}]
        answered, _ = wait([self._start(task, batch) for task in tasks], EXAMINATION_SECONDS)
        return {
            trial.trial_id: report
            for answer in answered
            if not answer.exception()
            for trial, report in zip(batch.trials, answer.result(), strict=True)
            if report
        }

    def _on_worker_died(self, batch: Batch, error: BaseException, examination: Future[_CrashReports]) -> None:
        """Retry each trial of the batch, unless its result is now known or it has killed too many workers."""
        reports = examination.result()
        out_of_memory = isinstance(error, ray.exceptions.OutOfMemoryError)
        # The exit of a worker that had leaked is no fault of this trial. If a real crash is mistaken for that exit,
        # the exit is counted as a death when it comes.
        was_expected = self._expected_exits > 0 and not out_of_memory and not reports
        if was_expected:
            self._expected_exits -= 1
        for trial in batch.trials:
            report = reports.get(trial.trial_id, Crash())
            if isinstance(report, TrialResult):
                self._send([report])
            elif was_expected:
                self._submit(batch._replace(trials=[trial]))
            elif len(batch.trials) > 1:
                # Only running each trial alone can show which one is to blame.
                self._submit(Batch([trial]))
            elif batch.deaths + 1 == MAX_DEATHS:
                cause, details = _explain_deaths(error, report.stack)
                self._send([failure(trial, cause, details).with_log(report.log)])
            else:
                cpus = self._cpus_after_out_of_memory(batch) if out_of_memory else batch.cpus
                self._submit(batch._replace(deaths=batch.deaths + 1, cpus=cpus))

    def _cpus_after_out_of_memory(self, batch: Batch) -> int:
        """Return the CPUs to reserve for a retry: two after the first death, with a warning, and then a whole node.

        CPUs that a trial reserves and leaves idle keep other trials, and so their memory, off the machine.
        """
        whole_node = min((self._cpus_by_node or {}).values(), default=1)
        if batch.deaths:
            return whole_node
        warning = (
            "the machine ran out of memory. A trial that Ray ends for that is tried again with fewer beside it. "
            "Lower `workers`, or `cluster.cpus`, if this happens often."
        )
        self._send(Notice(warning, fatal=False))
        return min(2, whole_node)

    def _exclude_node(self, refusal: NodeRefusal) -> None:
        if refusal.node not in self._excluded_nodes:
            # The mapping is replaced, not changed, because the other thread may be reading it.
            self._excluded_nodes = self._excluded_nodes | {refusal.node: refusal.cause}
            self._send(Notice(f"{refusal.cause}. That node gets no more trials.", fatal=False))


def _explain_deaths(error: BaseException, stack: str) -> tuple[str, str]:
    """Return the cause and the details of a trial's failure. Ray's own message names logs that end with the run."""
    died = f"its worker died {MAX_DEATHS} times"
    if isinstance(error, ray.exceptions.OutOfMemoryError):
        return f"{died}: the machine ran out of memory, even with no other trial beside it", ""
    if stack:
        return f"{died}, crashing in native code: {stack.splitlines()[0].removeprefix('Fatal Python error: ')}", stack
    if isinstance(error, ray.exceptions.WorkerCrashedError):
        causes = "it was killed, often by the system or Slurm for lack of memory, or native code called exit"
        return f"{died} and left no trace: {causes}", ""
    return f"Ray could not run it in {MAX_DEATHS} tries: {type(error).__name__}", str(error)
