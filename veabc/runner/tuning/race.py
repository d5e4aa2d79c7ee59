"""Races candidates against the leader, which is the best so far, and drops the losers early.

In a race, all candidates run on the same pairs of an instance and a seed. Each round about doubles the number of
pairs and at least halves the number of candidates.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from veabc.runner.tuning.proposals import Proposal, Proposer

CandidateT = TypeVar("CandidateT", bound=Hashable)
FIRST_ROUND_PAIRS = 4
# A candidate that is this many standard errors behind the leader is dropped, even if it is in the better half.
HOPELESS_STANDARD_ERRORS = 1.5
# The search ends after this many races in a row without a new candidate.
MAX_IDLE_RACES = 5


class TuningProblem(NamedTuple, Generic[CandidateT]):
    """What a racing search needs to know about the solver and the instances.

    Attributes:
        pair_count: The number of pairs of an instance and a seed. The search knows them only by their indices.
        candidate_of: Returns the candidate for a proposal, or None if its values cannot be run. Proposals that mean
            the same must give equal candidates.
        losses: Runs any missing trials of these candidates on these pairs, and returns a row of losses for each
            candidate. Lower is better.
    """

    pair_count: int
    candidate_of: Callable[[Proposal], CandidateT | None]
    losses: Callable[[Sequence[CandidateT], Sequence[int]], np.ndarray]


class RacingSearch(Generic[CandidateT]):
    """A series of races within a budget of trials. The `leader` is at first the defaults, and in the end the winner.

    Trials count against the budget even if they were already stored, so that a repeated search takes the same course.
    """

    def __init__(self, problem: TuningProblem[CandidateT], defaults: CandidateT, max_trials: int, seed: int) -> None:
        self.leader = defaults
        self._problem = problem
        self._max_trials = max_trials
        self._random = np.random.default_rng(seed)
        self._pairs_run: dict[CandidateT, set[int]] = {}
        self._estimated_loss: dict[CandidateT, float] = {}

    @property
    def trials_used(self) -> int:
        """The number of trials that the search has used so far."""
        return sum(map(len, self._pairs_run.values()))

    @property
    def candidates_tried(self) -> int:
        """The number of candidates that have run, not counting the defaults."""
        return len(self._pairs_run) - 1

    def run(self, proposer: Proposer, race_size: int, report: Callable[[], None]) -> None:
        """Race up to `race_size` proposals at a time while the budget lasts, and call `report` after each race.

        The leader has run on every pair. It is replaced only by a candidate that has too, with a lower mean loss.
        """
        self._estimated_loss[self.leader] = self._losses([self.leader], range(self._problem.pair_count)).mean()
        idle_races = 0
        while idle_races < MAX_IDLE_RACES and (size := self._affordable_size(race_size)):
            proposals = [proposer.ask() for _ in range(size)]
            candidates = [self._problem.candidate_of(proposal) for proposal in proposals]
            new = [
                candidate
                for candidate in dict.fromkeys(candidates)
                if candidate is not None and candidate not in self._estimated_loss
            ]
            idle_races = 0 if new else idle_races + 1
            self._race(new)
            for proposal, candidate in zip(proposals, candidates, strict=True):
                proposer.tell(proposal, math.inf if candidate is None else self._estimated_loss[candidate])
            report()

    def _race(self, candidates: list[CandidateT]) -> None:
        """Run one race, and replace the leader if a candidate beats it.

        A candidate's estimated loss is the leader's plus their mean difference on the pairs that both have run. This
        makes candidates comparable that were dropped after different pairs.
        """
        order = self._random.permutation(self._problem.pair_count).tolist()
        for pair_count in pairs_by_round(self._problem.pair_count):
            if not candidates:
                return
            leader_losses, *losses = self._losses([self.leader, *candidates], order[:pair_count])
            differences = dict(zip(candidates, np.array(losses) - leader_losses, strict=True))
            for candidate in candidates:
                self._estimated_loss[candidate] = self._estimated_loss[self.leader] + differences[candidate].mean()
            hopeful = [candidate for candidate in candidates if not _is_hopeless(differences[candidate])]
            hopeful.sort(key=lambda candidate: self._estimated_loss[candidate])
            candidates = hopeful[: math.ceil(len(candidates) / 2)]
        if candidates and self._estimated_loss[candidates[0]] < self._estimated_loss[self.leader]:
            self.leader = candidates[0]

    def _losses(self, candidates: Sequence[CandidateT], pairs: Sequence[int]) -> np.ndarray:
        for candidate in candidates:
            self._pairs_run.setdefault(candidate, set()).update(pairs)
        return self._problem.losses(candidates, pairs)

    def _affordable_size(self, race_size: int) -> int:
        """Return the largest number of candidates, up to `race_size`, whose race is sure to fit in the budget."""
        trials_left = self._max_trials - self.trials_used
        for size in range(race_size, 0, -1):
            if max_race_trials(size, self._problem.pair_count) <= trials_left:
                return size
        return 0


def pairs_by_round(pair_count: int) -> list[int]:
    """Return how many pairs a candidate has run after each round: 4, 8, 16 and so on, and finally all of them.

    A last round that would add few pairs is merged with the one before it.
    """
    doubling = (FIRST_ROUND_PAIRS * 2**power for power in range(pair_count.bit_length()))
    return [*(count for count in doubling if 1.5 * count <= pair_count), pair_count]


def max_race_trials(race_size: int, pair_count: int) -> int:
    """Return the number of trials that a race of this many candidates needs if each round drops only half of them."""
    new_pairs_by_round = np.diff(pairs_by_round(pair_count), prepend=0)
    return sum(math.ceil(race_size / 2**index) * int(new_pairs) for index, new_pairs in enumerate(new_pairs_by_round))


def _is_hopeless(differences: np.ndarray) -> bool:
    """Return whether a candidate whose losses exceed the leader's by these amounts is clearly worse."""
    count = len(differences)
    return count > 1 and differences.mean() > HOPELESS_STANDARD_ERRORS * differences.std(ddof=1) / math.sqrt(count)
