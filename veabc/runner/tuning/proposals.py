"""Proposes parameter values to try, with Optuna's TPE sampler.

Optuna's study is not stored. A seed and the same scores give the same proposals, which is how a tuning resumes.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from veabc.errors import InputError
from veabc.runner.tuning.config import Range

# This many proposals are drawn at random before the sampler begins to use the scores.
RANDOM_CANDIDATES = 16
SIGNIFICANT_DIGITS = 4


class Proposal(NamedTuple):
    """A value for each tuned parameter. Proposals are numbered from 0."""

    number: int
    values: dict[str, Any]


class Proposer:
    """Proposes values from the given ranges, and learns from their losses. Creating one requires Optuna."""

    def __init__(self, ranges: Mapping[str, Range], seed: int) -> None:
        try:
            import optuna
        except ImportError:
            raise InputError("tuning needs Optuna, which is optional. Run: pip install 'optuna>=4'") from None
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        # The "constant liar" treats a proposal that has no score yet as bad, which keeps those of one race apart.
        sampler = optuna.samplers.TPESampler(
            seed=seed, n_startup_trials=RANDOM_CANDIDATES, multivariate=True, constant_liar=True
        )
        self._study = optuna.create_study(sampler=sampler, direction="minimize")
        self._ranges = ranges

    def ask(self) -> Proposal:
        """Return the next proposal."""
        optuna_trial = self._study.ask()
        values = {key: _suggest(optuna_trial, key, span) for key, span in self._ranges.items()}
        return Proposal(optuna_trial.number, values)

    def tell(self, proposal: Proposal, loss: float) -> None:
        """Report the loss of a proposal. Lower is better."""
        self._study.tell(proposal.number, loss)


def _suggest(optuna_trial: Any, key: str, span: Range) -> Any:
    if span.choices:
        return span.choices[optuna_trial.suggest_categorical(key, range(len(span.choices)))]
    if isinstance(span.low, int) and isinstance(span.high, int):
        return optuna_trial.suggest_int(key, span.low, span.high, log=span.log)
    value = optuna_trial.suggest_float(key, span.low, span.high, log=span.log)
    # Rounding keeps the config readable, and gives the same trials on a machine whose last digit differs.
    # The leading digits that all values of a narrow range share do not count as significant.
    magnitude = max(abs(span.low), abs(span.high))
    shared_digits = max(0, math.floor(math.log10(magnitude / (span.high - span.low))))
    rounded = float(f"{value:.{SIGNIFICANT_DIGITS + shared_digits}g}")
    return min(max(rounded, float(span.low)), float(span.high))
