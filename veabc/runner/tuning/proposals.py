"""Optuna proposes candidates. Its study lives in memory: from the same scores, a seed proposes the same again."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from veabc.errors import InputError
from veabc.runner.tuning.config import Range

RANDOM_CANDIDATES = 16
SIGNIFICANT_DIGITS = 4


class Proposal(NamedTuple):
    number: int
    values: dict[str, Any]


class Proposals:
    def __init__(self, ranges: Mapping[str, Range], seed: int) -> None:
        try:
            import optuna
        except ImportError:
            raise InputError("tuning needs Optuna, which is optional. Run: pip install 'optuna>=4'") from None
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        # The constant liar keeps the candidates of one race apart.
        sampler = optuna.samplers.TPESampler(
            seed=seed, n_startup_trials=RANDOM_CANDIDATES, multivariate=True, constant_liar=True
        )
        self._study, self._ranges = optuna.create_study(sampler=sampler, direction="minimize"), ranges

    def ask(self) -> Proposal:
        trial = self._study.ask()
        return Proposal(trial.number, {key: _suggested(trial, key, span) for key, span in self._ranges.items()})

    def tell(self, proposal: Proposal, loss: float) -> None:
        self._study.tell(proposal.number, loss)


def _suggested(trial: Any, key: str, span: Range) -> Any:
    if span.choices:
        return span.choices[trial.suggest_categorical(key, range(len(span.choices)))]
    if isinstance(span.low, int) and isinstance(span.high, int):
        return trial.suggest_int(key, span.low, span.high, log=span.log)
    # Few digits make a config that can be read, and trials that another machine's last digit does not change.
    # The digits that all of a narrow range has in common do not count.
    common = max(0, math.floor(math.log10(max(abs(span.low), abs(span.high)) / (span.high - span.low))))
    rounded = float(f"{trial.suggest_float(key, span.low, span.high, log=span.log):.{SIGNIFICANT_DIGITS + common}g}")
    return min(max(rounded, float(span.low)), float(span.high))
