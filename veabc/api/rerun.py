"""Repeats a stored experiment in a new results folder, and says how the results compare.

The runner may not import the analysis, so this module measures how far the indicators moved.
"""

import sys
import tempfile
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, chdir
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pyarrow.compute as pc

from veabc.analysis.measures.measuring import measure
from veabc.errors import InputError
from veabc.runner.launch import Launch
from veabc.runner.planning.config import RunConfig
from veabc.runner.rerun.comparison import RepeatedTrial, compare, environment_differences
from veabc.runner.rerun.planning import plan_of_repeats, repeated_already, run_conditions
from veabc.runner.rerun.rebuilding import Repeat, rebuild
from veabc.runner.rerun.sampling import spread_sample
from veabc.runner.rerun.stored_trials import StoredTrial, read_trials
from veabc.runner.rerun.trust import as_safe_text, code_named_by, refusal
from veabc.runner.rerun.unpacking import UnpackedSource, changed_files, unpack
from veabc.store.experiments import Experiment, find_experiments, launch_key
from veabc.store.file_access import existing_folder, read_only, write_bytes, write_files
from veabc.store.frames import StoredFrames, all_trials_as_experiment, load_frames
from veabc.store.source import Role, copied_source
from veabc.wording import counted, listed

# Each indicator has its printed name and its number of decimals.
_INDICATORS = {"hypervolume_ratio": ("hypervolume ratio", 4), "igd_plus": ("IGD+", 4), "gap": ("gap (%)", 2)}
_REPEATED = "repeated "


class Request(NamedTuple):
    """The arguments of `veabc rerun`."""

    folder: str
    experiment: str
    output: Path
    sample: int | None
    trust: bool
    config_dirs: Sequence[str]
    overrides: Sequence[str]


class Verdict(NamedTuple):
    """The full name of the launch that a rerun made, and whether each trial finished and was as it had to be."""

    name: str
    holds: bool


def rerun(request: Request) -> Verdict | None:
    """Repeat an experiment, and print the comparison. Return None after a dry run, or if jobs are left in a queue."""
    shown_folder = existing_folder(request.folder)
    folder = shown_folder.resolve()
    config = run_conditions(request.overrides, request.output, request.config_dirs)
    if config.output.resolve().is_relative_to(folder):
        raise InputError(f"a rerun never changes {shown_folder}, so --output must name a folder outside it")
    with read_only(folder), ExitStack() as cleanup:
        experiment = find_experiments(folder, [request.experiment]) or all_trials_as_experiment(folder)
        stored = read_trials(folder, set(experiment.trials["trial_id"].to_pylist()))
        named_code = code_named_by(trial for trial in stored.values() if not trial.is_imported)
        if named_code and not request.trust:
            raise refusal(shown_folder, experiment.source, named_code)
        unpacked = _unpacked(folder, experiment, config, cleanup) if named_code else _nothing_to_unpack()
        unpacked.put_first_on_import_path()
        cleanup.enter_context(chdir(unpacked.working_folder))

        repeats, left_out = rebuild(folder, experiment, stored, unpacked.with_new_paths)
        notes = [*_notes_on_left_out(left_out, stored.values()), *unpacked.notes]
        if named_code and experiment.source:
            notes += changed_files(folder, experiment.source)
        elif named_code and left_out:
            notes.append("This launch stored no source. Name the folder with its code with --config-dir.")
        if not repeats:
            raise InputError(as_safe_text([f"no trial of {experiment.full_name} can be repeated.", *notes]))
        if request.sample:
            repeats = spread_sample(repeats, request.sample)
        return _run_and_compare(folder, experiment, config, repeats, notes)


def _nothing_to_unpack() -> UnpackedSource:
    return UnpackedSource(Path.cwd(), [], {}, [])


def _unpacked(folder: Path, experiment: Experiment, config: RunConfig, cleanup: ExitStack) -> UnpackedSource:
    """Unpack the source into the new folder, where the nodes of a cluster can see it too."""
    source = experiment.source
    if not source or all(file.role in (Role.CONFIG, Role.INSTALLED_PROGRAM) for file in source.files):
        return _nothing_to_unpack()
    output = Path(cleanup.enter_context(tempfile.TemporaryDirectory())) if config.dry_run else config.output
    places = [*config.config_dirs, *(each / "solver" for each in config.config_dirs), Path.cwd()]
    return unpack(folder, source, output, f"unpacked/{launch_key(experiment)}", places)


def _run_and_compare(
    folder: Path, experiment: Experiment, config: RunConfig, repeats: Sequence[Repeat], notes: list[str]
) -> Verdict | None:
    output = config.output
    plan = plan_of_repeats(config, experiment, repeats)
    done_before = repeated_already(output, experiment, repeats)
    record = output / f"rerun-{launch_key(plan.experiment)}.txt"
    if len(done_before) == len(plan.trials) and record.exists():
        raise InputError(
            f"{output} already holds this rerun, so nothing would run. Its outcome is in {record.name} there. "
            "To repeat the trials once more, give --output a new folder."
        )
    launch = Launch(plan)
    if config.dry_run:
        print(as_safe_text([*launch.describe().splitlines(), *notes]))
        return None
    if notes:
        print(as_safe_text(notes), file=sys.stderr)
    if config.store_source:
        write_files(copied_source(folder, output, experiment.source))
    name, ending = launch.run()
    if ending.interrupted:
        raise KeyboardInterrupt
    if ending.submitted:
        print(ending.submitted, "When the jobs have ended, the same command compares their results.", sep="\n")
        return None

    outcomes = compare(folder, output, repeats)
    total = counted(len(experiment.trials["trial_id"].unique()), "trial")
    lines = [f"Repeated {len(outcomes)} of the {total} of {experiment.full_name}.", *notes]
    if done_before:
        since = min(trial.finished for trial in done_before.values())
        lines.append(f"An earlier `veabc rerun` ran {len(done_before)} of them, from {since:%Y-%m-%d %H:%M} UTC.")
    if experiment.source and experiment.source.commit:
        lines.append(f"The experiment was launched from commit {experiment.source.commit} of its author's repository.")
    lines += _environment_lines(outcomes)
    lines += _front_lines(outcomes, _measures(folder, output, experiment, outcomes))
    print(text := as_safe_text(lines), flush=True)
    write_bytes(record, f"{text}\n".encode())
    return Verdict(name, all(outcome.is_identical or outcome.excuse for outcome in outcomes))


def _notes_on_left_out(left_out: Counter[str], stored: Collection[StoredTrial]) -> Iterator[str]:
    for reason, count in left_out.items():
        yield f"{counted(count, 'trial')} cannot be repeated: {reason}."
    if any("ModuleNotFoundError" in reason for reason in left_out):
        versions = {trial.versions: trial for trial in stored}.values()
        packages = dict.fromkeys(
            f"{name} {text}" for each in versions for name, text in each.package_versions().items()
        )
        yield f"The experiment ran with {', '.join(packages)}."


def _environment_lines(outcomes: Sequence[RepeatedTrial]) -> list[str]:
    if not any(outcome.result for outcome in outcomes):
        return []
    if differences := [f"  {difference}" for difference in environment_differences(outcomes)]:
        return ["The environment differs:", *differences]
    return ["Python, the recorded packages and the processor are the same."]


def _front_lines(outcomes: Sequence[RepeatedTrial], measures: pd.DataFrame) -> Iterator[str]:
    """Yield the number of identical fronts, and then that of each solver's trials that must be so or need not."""
    yield f"Identical fronts: {sum(outcome.is_identical for outcome in outcomes)} of {len(outcomes)}."
    groups: dict[tuple[str, str], list[RepeatedTrial]] = {}
    for outcome in filter(lambda outcome: outcome.result, outcomes):
        groups.setdefault((outcome.excuse or "", outcome.trial.method.solver_name), []).append(outcome)
    for (excuse, solver), group in sorted(groups.items()):
        differing = [outcome for outcome in group if not outcome.is_identical]
        counts = f"  {solver}: {len(group) - len(differing)} of {len(group)}."
        if excuse:
            yield f"{counts} They need not be identical, as {excuse}."
        elif differing:
            names = listed(str(outcome.trial).removesuffix(f" ({solver})") for outcome in differing)
            yield f"{counts} These should repeat exactly, and do not: {names}."
        elif len(groups) > 1:
            yield counts
        if differing:
            yield from _movement_lines(measures, [outcome.original.trial_id for outcome in group])
    if unfinished := [outcome.trial for outcome in outcomes if not outcome.result]:
        yield f"  {counted(len(unfinished), 'trial')} did not finish this time: {listed(unfinished)}."


def _movement_lines(measures: pd.DataFrame, trial_ids: Sequence[str]) -> Iterator[str]:
    for column, (name, decimals) in _INDICATORS.items():
        pairs = pd.DataFrame(
            {
                "then": measures.loc[list(trial_ids), column].to_numpy(float),
                "now": measures.loc[[_REPEATED + trial_id for trial_id in trial_ids], column].to_numpy(float),
            }
        ).dropna()
        if len(pairs):
            largest = max(pairs["now"] - pairs["then"], key=abs)
            means = f"mean {pairs['then'].mean():.{decimals}f}, now {pairs['now'].mean():.{decimals}f}"
            yield f"    {name}: {means}; the largest move of a trial is {largest:+.{decimals}f}"


def _measures(folder: Path, output: Path, experiment: Experiment, outcomes: Sequence[RepeatedTrial]) -> pd.DataFrame:
    """Return the indicators of the originals and their repeats by id, which for a repeat starts with _REPEATED.

    They are measured together with the experiment's other trials on those instances, since a reference front or a
    scale may depend on all the trials of a problem.
    """
    finished = [outcome for outcome in outcomes if outcome.result]
    if all(outcome.is_identical for outcome in finished):
        return pd.DataFrame()
    ids = pd.DataFrame(
        [(outcome.trial.trial_id, _REPEATED + outcome.original.trial_id) for outcome in finished],
        columns=["trial_id", "label"],
    )

    def relabelled(frame: pd.DataFrame) -> pd.DataFrame:
        frame = frame.merge(ids, on="trial_id")
        return frame.assign(trial_id=frame["label"]).drop(columns="label")

    digests = {outcome.trial.instance.digest for outcome in finished}
    originals = experiment.trials.filter(pc.field("instance_digest").isin(digests))
    old = load_frames(folder, replace(experiment, trials=originals))
    new = load_frames(output, find_experiments(output, [experiment.name]))
    planned = old.planned.drop_duplicates("trial_id")
    repeated = planned.assign(trial_id=_REPEATED + planned["trial_id"])
    both = StoredFrames(
        pd.concat([planned, repeated[repeated["trial_id"].isin(ids["label"])]], ignore_index=True),
        pd.concat([old.finished, relabelled(new.finished)], ignore_index=True),
        pd.concat([old.points, relabelled(new.points)], ignore_index=True),
    )
    return measure(both, output, "auto", None, None).trials.set_index("trial_id")
