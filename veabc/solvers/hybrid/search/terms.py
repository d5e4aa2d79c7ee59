"""What a step of the search may do, and what it pays for breaking a rule."""

from typing import NamedTuple

from veabc.solvers.kernels.scaled import UNLIMITED

# A penalty at which a rule is never broken.
FORBIDDING = 1e30


class Terms(NamedTuple):
    """`load_penalty` is for each unit of overload.

    An absent customer's penalty grows by `absence_step` at each step, and by `ejection_step` whenever it is forced in.
    With neither, none may be absent. Routes are pooled from solutions that cost at most `pool_below`.

    The last four count only where schedules are kept: a unit of waiting or lateness costs so much distance, and so does
    one of overtime, which is what a route lasts beyond `shift`.
    """

    fleet: int
    mean_removed: float
    temperature: float = 0.0
    load_penalty: float = FORBIDDING
    absence_step: float = 0.0
    ejection_step: float = 0.0
    pool_below: float = 0.0
    waiting_weight: float = 0.0
    lateness_weight: float = 0.0
    overtime_penalty: float = FORBIDDING
    shift: int = UNLIMITED
