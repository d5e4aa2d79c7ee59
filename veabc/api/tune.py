"""Joins the runner's tuning to the measures and tests of the analysis."""

import re
import shlex
import sys
from collections.abc import Collection, Sequence
from functools import partial
from pathlib import Path

import pandas as pd
import yaml

from veabc.analysis.comparison import ON_DISTANCE, ON_FRONTS, compare_settings
from veabc.analysis.measures.gaps import UNSOLVED_GAP
from veabc.analysis.tables.parts import View, render_tables
from veabc.analysis.verdicts import Verdict
from veabc.api.results import Results, load_results
from veabc.errors import InputError
from veabc.runner.planning.config import RunConfig
from veabc.runner.planning.overrides import without_references
from veabc.runner.tuning.config import TuneConfig
from veabc.runner.tuning.tuning import DEFAULTS, TUNED, Tuning, Winner
from veabc.store.experiments import Experiment
from veabc.store.files import write_bytes
from veabc.wording import counted

# Times and counts of evaluations vary by chance. A candidate with this much more than the defaults had an unfair share.
MORE_EFFORT = 1.1
_PAIR = ["instance", "customers", "seed"]
_WORST_LOSS = {"gap": UNSOLVED_GAP, "hypervolume_ratio": 0.0}
_OPPOSITE = {Verdict.WORSE: Verdict.BETTER, Verdict.BETTER: Verdict.WORSE}


def tune(configs: Sequence[RunConfig]) -> str | None:
    """Prints the outcome, and returns the full name of the experiment on the held-out instances, if any ran."""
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
    lines += _verdicts(compare_settings(results, ON_DISTANCE if by_gap else ON_FRONTS), tuning.tune.aim)
    if tuning.tune.effort == "evaluations":
        totals = results.trials.groupby("setting")["evaluations"].sum().reindex([TUNED, DEFAULTS])
        lines.append(
            f"The tuned setting took {totals[TUNED] / totals[DEFAULTS]:.3f} times the evaluations of the defaults."
        )
    for winner in winners:
        lines += ["", *_published(tuning, winner, is_one_of_several=len(winners) > 1)]
    print(*lines, sep="\n", flush=True)
    return experiment


def _losses(folder: Path, experiment: Experiment, files: Collection[Path], tune: TuneConfig) -> dict[str, float]:
    """A trial that failed, found nothing, or took more than its share has the worst loss."""
    trials = Results(folder, experiment, "auto", files).trials
    is_fair = _kept_to_time(trials) if tune.effort == "time" else _kept_to_evaluations(trials)
    losses = (trials["gap"] if tune.aim == "gap" else -trials["hypervolume_ratio"])[is_fair].dropna()
    worst = dict.fromkeys(experiment.trials["trial_id"].to_pylist(), max([_WORST_LOSS[tune.aim], *losses]))
    return worst | dict(zip(trials.loc[losses.index, "trial_id"], losses, strict=True))


def _of_defaults(trials: pd.DataFrame, column: str) -> pd.Series:
    """For each trial, the figure of the defaults on its instance and seed."""
    defaults = trials[trials["setting"] == DEFAULTS].set_index(_PAIR)[column]
    return trials.join(defaults.rename("of defaults"), on=_PAIR)["of defaults"]


def _kept_to_time(trials: pd.DataFrame) -> pd.Series:
    """An overrun that the defaults have too is no advantage."""
    taken = trials.assign(taken=trials[["seconds", "cpu_seconds"]].max(axis=1))
    return ~trials["overran"] | (taken["taken"] <= MORE_EFFORT * _of_defaults(taken, "taken"))


def _kept_to_evaluations(trials: pd.DataFrame) -> pd.Series:
    allowed = _of_defaults(trials, "evaluations")
    if allowed.max() == 0:
        raise InputError(
            "the solver reports no evaluations, so they cannot be kept equal. "
            "Have it yield veabc.Progress(evaluations=N), or write tune.effort=time."
        )
    used = trials["evaluations"].where(allowed.notna())
    totals = pd.DataFrame({"used": used, "allowed": allowed}).groupby(trials["setting"]).transform("sum")
    return totals["used"] <= MORE_EFFORT * totals["allowed"]


def _verdicts(compared: pd.DataFrame, aim: str) -> list[str]:
    lines = []
    for contest, rows in compared.groupby("contest", sort=False) if len(compared) else ():
        if len(rows := rows.set_index("setting")) == 2:
            tuned, defaults = rows.loc[TUNED], rows.loc[DEFAULTS]
            tested = defaults if tuned["is_baseline"] else tuned
            verdict = tested["verdict"]
            verdict = _OPPOSITE.get(verdict, verdict) if tuned["is_baseline"] else verdict
            lines.append(
                f"At {contest}, the {aim.replace('_', ' ')} is {tuned[aim]:.4f} tuned "
                f"and {defaults[aim]:.4f} with the defaults: {verdict} "
                f"(p = {tested[f'{aim}_p']:.2g}, {counted(tuned['instances'], 'instance')})."
            )
    return lines


def _published(tuning: Tuning, winner: Winner, is_one_of_several: bool) -> list[str]:
    """Writes the winner as a solver's config, and says how to use it."""
    config, sizes = tuning.config, ",".join(map(str, winner.sizes))
    name = re.sub(r"[^\w-]", "_", f"{config.name or config.solver_name}_tuned", flags=re.ASCII)
    name += f"_{winner.sizes[0]}" * is_one_of_several
    path = config.output / "tuned" / "solver" / f"{name}.yaml"
    search = (
        f"{counted(winner.candidates, 'candidate')} in {winner.trials} trials "
        f"on {counted(winner.instances, 'instance')} of {sizes} customers"
    )
    values = " ".join(f"{key}={value}" for key, value in winner.values.items())
    literal = {
        key: without_references(value) if isinstance(value, str) else value for key, value in winner.config.items()
    }
    aim = tuning.tune.aim.replace("_", " ")
    heading = f"# For the {aim} at equal {tuning.tune.effort}: the best of the defaults and\n# {search}.\n"
    write_bytes(path, (heading + yaml.safe_dump(literal, sort_keys=False)).encode())
    folders = [word for folder in (*config.config_dirs, path.parents[1]) for word in ("--config-dir", str(folder))]
    return [
        f"The best of {search}: {values}" if values else f"The defaults were not beaten by any of {search}.",
        f"It is in {path}. To use it: {shlex.join(['veabc', 'run', *folders, f'solver={name}'])}",
    ]
