"""Runs a parameter tuning and reports its outcome.

The runner may not import the analysis, so this module gives its races their scores and tests their winner.
"""

import re
import shlex
import sys
from collections.abc import Collection, Iterator, Sequence
from functools import partial
from pathlib import Path

import pandas as pd
import yaml

from veabc.analysis.comparison.criteria import ON_DISTANCE, ON_FRONTS
from veabc.analysis.comparison.settings import compare_settings
from veabc.analysis.comparison.verdicts import Verdict
from veabc.analysis.measures.gaps import UNSOLVED_GAP
from veabc.analysis.tables.parts import View, render_tables
from veabc.analysis.tables.rankings.answers import rows_by_group
from veabc.api.results import Results, load_results
from veabc.errors import InputError
from veabc.runner.planning.config import RunConfig
from veabc.runner.planning.overrides import without_references
from veabc.runner.tuning.config import TuneConfig
from veabc.runner.tuning.tuning import DEFAULTS, TUNED, Tuning, Winner
from veabc.store.experiments import Experiment
from veabc.store.file_access import write_bytes
from veabc.wording import counted

# Times and evaluation counts vary by chance, so a candidate may take up to this multiple of what the defaults took.
MOST_EFFORT = 1.1
_PAIR = ["instance", "customers", "seed"]
_WORST_LOSS = {"gap": UNSOLVED_GAP, "hypervolume_ratio": 0.0}
_OPPOSITE = {Verdict.WORSE: Verdict.BETTER, Verdict.BETTER: Verdict.WORSE}


def tune(configs: Sequence[RunConfig]) -> str | None:
    """Tune a solver, print the outcome, and save each winner as a solver config.

    Return the full name of the experiment on the held-out instances, or None after a dry run.
    """
    tuning = Tuning(configs, partial(_losses, configs[0].output))
    print(tuning.describe(), file=sys.stdout if tuning.config.dry_run else sys.stderr, flush=True)
    if tuning.config.dry_run:
        return None
    experiment, winners = tuning.run()
    results = load_results(tuning.config.output, experiment)
    by_gap = tuning.tune.aim == "gap"
    lines = [
        "On the held-out instances alone:\n",
        render_tables(results, View(parts=["sweep" if by_gap else "fronts"])),
    ]
    lines += _verdict_lines(compare_settings(results, ON_DISTANCE if by_gap else ON_FRONTS), tuning.tune.aim)
    if tuning.tune.effort == "evaluations":
        totals = results.trials.groupby("setting")["evaluations"].sum().reindex([TUNED, DEFAULTS])
        lines.append(
            f"The tuned setting took {totals[TUNED] / totals[DEFAULTS]:.3f} times the evaluations of the defaults."
        )
    for winner in winners:
        path = _save_winner(tuning, winner, is_one_of_several=len(winners) > 1)
        lines += ["", *_describe_winner(tuning.config, winner, path)]
    print(*lines, sep="\n", flush=True)
    return experiment


def _losses(folder: Path, experiment: Experiment, files: Collection[Path], tune: TuneConfig) -> dict[str, float]:
    """Return the loss of each trial by its id: its gap, or its hypervolume ratio negated.

    A trial that failed, found nothing, or took too much more effort than the defaults gets the worst loss.
    """
    trials = Results(folder, experiment, "auto", files).trials
    is_fair = _kept_to_time(trials) if tune.effort == "time" else _kept_to_evaluations(trials)
    losses = (trials["gap"] if tune.aim == "gap" else -trials["hypervolume_ratio"])[is_fair].dropna()
    worst_loss = max([_WORST_LOSS[tune.aim], *losses])
    measured = dict(zip(trials.loc[losses.index, "trial_id"], losses, strict=True))
    return dict.fromkeys(experiment.trials["trial_id"].to_pylist(), worst_loss) | measured


def _of_defaults(trials: pd.DataFrame, column: str) -> pd.Series:
    """Return, for each trial, the value that the default setting has on the same instance and seed."""
    defaults = trials[trials["setting"] == DEFAULTS].set_index(_PAIR)[column]
    return trials.join(defaults.rename("of defaults"), on=_PAIR)["of defaults"]


def _kept_to_time(trials: pd.DataFrame) -> pd.Series:
    """Return which trials kept to their time limit, or overran it no more than the defaults did."""
    taken = trials.assign(taken=trials[["seconds", "cpu_seconds"]].max(axis=1))
    return ~trials["overran"] | (taken["taken"] <= MOST_EFFORT * _of_defaults(taken, "taken"))


def _kept_to_evaluations(trials: pd.DataFrame) -> pd.Series:
    """Return which trials belong to a setting whose total evaluations are within the allowance of the defaults'."""
    allowed = _of_defaults(trials, "evaluations")
    if allowed.max() == 0:
        raise InputError(
            "the solver reports no evaluations, so they cannot be kept equal. "
            "Have it yield veabc.Progress(evaluations=N), or write tune.effort=time."
        )
    used = trials["evaluations"].where(allowed.notna())
    totals = pd.DataFrame({"used": used, "allowed": allowed}).groupby(trials["setting"]).transform("sum")
    return totals["used"] <= MOST_EFFORT * totals["allowed"]


def _verdict_lines(comparison: pd.DataFrame, aim: str) -> Iterator[str]:
    """Yield, for each comparison group that has both, how the tuned setting stands against the defaults."""
    for group, rows in rows_by_group(comparison):
        if len(rows) != 2:
            continue
        rows = rows.set_index("setting")
        tuned = rows.loc[TUNED]
        defaults = rows.loc[DEFAULTS]
        if tuned["is_baseline"]:
            # The test is then of the defaults against the tuned setting, so its verdict must be turned round.
            tested = defaults
            verdict = _OPPOSITE.get(defaults["verdict"], defaults["verdict"])
        else:
            tested = tuned
            verdict = tuned["verdict"]
        overrun = " The tuned setting overran its time." if tuned["overran"] else ""
        yield (
            f"At {group}, the {aim.replace('_', ' ')} is {tuned[aim]:.4f} tuned "
            f"and {defaults[aim]:.4f} with the defaults: {verdict} "
            f"(p = {tested[f'{aim}_p']:.2g}, {counted(tuned['instances'], 'instance')}).{overrun}"
        )


def _save_winner(tuning: Tuning, winner: Winner, is_one_of_several: bool) -> Path:
    """Write the winner as a solver's config file, and return its path."""
    config = tuning.config
    name = re.sub(r"[^\w-]", "_", f"{config.name or config.solver_name}_tuned", flags=re.ASCII)
    if is_one_of_several:
        name += f"_{winner.sizes[0]}"
    path = config.output / "tuned" / "solver" / f"{name}.yaml"
    parameters = {
        key: without_references(value) if isinstance(value, str) else value for key, value in winner.config.items()
    }
    aim = tuning.tune.aim.replace("_", " ")
    comment = (
        f"# For the {aim} at equal {tuning.tune.effort}: the best of the defaults and\n# {_describe_search(winner)}.\n"
    )
    write_bytes(path, (comment + yaml.safe_dump(parameters, sort_keys=False)).encode())
    return path


def _describe_winner(config: RunConfig, winner: Winner, path: Path) -> list[str]:
    """Return lines that give the winner's values, and the command that runs its config file at `path`."""
    search = _describe_search(winner)
    values = " ".join(f"{key}={value}" for key, value in winner.values.items())
    folders = [word for folder in (*config.config_dirs, path.parents[1]) for word in ("--config-dir", str(folder))]
    return [
        f"The best of {search}: {values}" if values else f"The defaults were not beaten by any of {search}.",
        f"It is in {path}. To use it: {shlex.join(['veabc', 'run', *folders, f'solver={path.stem}'])}",
    ]


def _describe_search(winner: Winner) -> str:
    return (
        f"{counted(winner.candidates, 'candidate')} in {winner.trials} trials "
        f"on {counted(winner.instances, 'instance')} of {','.join(map(str, winner.sizes))} customers"
    )
