"""Approximate dual values for set partitioning, which bound the cost of any partition and rank the routes.

Each column has a weight that falls exponentially with its reduced cost. Row by row, the dual value is set so that the
weights in that row sum to one, while the temperature of the exponential falls. The values thus approach the optimal
duals of the linear relaxation. This takes a quarter of the time of the simplex method, and serves the integer search
just as well.
"""

import math
from typing import NamedTuple

import numpy as np

from veabc.search.kernels.compiled import inlined, kernel
from veabc.solvers.hybrid.recombination.columns import PartitionColumns

# The temperatures, as shares of the incumbent's cost, and the number of passes over all rows at each of them.
TEMPERATURES = (1e-2, 5e-3, 25e-4, 12e-4, 6e-4, 3e-4)
PASSES_PER_TEMPERATURE = 15
# A column whose reduced cost is this many times the temperature has a negligible weight, and is left out of the passes.
NEGLIGIBLE_EXPONENT = 10.0
# Exponents are clipped to plus or minus this, so that no weight overflows or becomes zero.
MAX_EXPONENT = 200.0


class DualScaling(NamedTuple):
    """The working memory of the search for dual values.

    Attributes:
        duals: The dual value of each row. Row 0 is the constraint on the fleet.
        reduced_costs: The reduced cost of each column.
        weights: The weight of each column.
        active_columns: For one row after another, its columns whose weights are not negligible.
        row_starts: Where each row begins in `active_columns`.
        row_ends: Where each row ends in `active_columns`.
    """

    duals: np.ndarray
    reduced_costs: np.ndarray
    weights: np.ndarray
    active_columns: np.ndarray
    row_starts: np.ndarray
    row_ends: np.ndarray


def bound_and_reduced_costs(
    columns: PartitionColumns, costs: np.ndarray, incumbent_size: int, fleet: int
) -> tuple[float, np.ndarray]:
    """Return a lower bound, and a non-negative reduced cost for each column.

    No partition within the fleet costs less than the bound plus the reduced costs of its columns. The first
    `incumbent_size` columns must be a partition, and their `costs` must sum to one.
    """
    row_sizes = np.bincount(columns.rows)
    row_starts = np.cumsum(row_sizes) - row_sizes
    customers = len(row_sizes) - 1
    duals = np.append(0.0, np.full(customers, 1 / customers))
    active_columns = np.zeros(len(columns.rows), dtype=np.uint32)
    scaling = DualScaling(
        duals, np.zeros(len(costs)), np.zeros(len(costs)), active_columns, row_starts, row_starts.copy()
    )
    _optimise_duals(columns, costs, scaling, incumbent_size, fleet)
    # Every column is in the fleet's row, so lowering that row's dual value makes all reduced costs non-negative.
    lowest = min(0.0, scaling.reduced_costs.min())
    return duals[1:].sum() + (duals[0] + lowest) * fleet, scaling.reduced_costs - lowest


@kernel
def _optimise_duals(
    columns: PartitionColumns, costs: np.ndarray, scaling: DualScaling, incumbent_size: int, fleet: int
) -> None:
    _update_reduced_costs(columns, costs, scaling)
    for temperature in TEMPERATURES:
        _update_weights(columns, scaling, incumbent_size, temperature)
        for _ in range(PASSES_PER_TEMPERATURE):
            for row in range(len(scaling.duals)):
                _rescale_row(scaling, row, fleet, temperature)
        _update_reduced_costs(columns, costs, scaling)


@inlined
def _update_reduced_costs(columns: PartitionColumns, costs: np.ndarray, scaling: DualScaling) -> None:
    for column in range(len(costs)):
        cost = costs[column]
        start = columns.starts[column]
        for row in columns.rows[start : start + columns.lengths[column]]:
            cost -= scaling.duals[row]
        scaling.reduced_costs[column] = cost


@inlined
def _update_weights(columns: PartitionColumns, scaling: DualScaling, incumbent_size: int, temperature: float) -> None:
    """Weigh the columns, and list the active ones by row. The incumbent's are always active, so no row is empty."""
    for row in range(len(scaling.duals)):
        scaling.row_ends[row] = scaling.row_starts[row]
    for column in range(len(scaling.weights)):
        exponent = scaling.reduced_costs[column] / temperature
        start = columns.starts[column]
        if exponent < NEGLIGIBLE_EXPONENT or column < incumbent_size:
            scaling.weights[column] = math.exp(-max(-MAX_EXPONENT, min(exponent, MAX_EXPONENT)))
            for row in columns.rows[start : start + columns.lengths[column]]:
                scaling.active_columns[scaling.row_ends[row]] = column
                scaling.row_ends[row] += 1


@inlined
def _rescale_row(scaling: DualScaling, row: int, fleet: int, temperature: float) -> None:
    """Change a row's dual value so that its weights sum to one.

    The weights in row 0 must instead sum to at most the fleet, so its dual value is never above zero.
    """
    active = scaling.active_columns[scaling.row_starts[row] : scaling.row_ends[row]]
    total = math.exp(-MAX_EXPONENT)
    for column in active:
        total += scaling.weights[column]
    log_factor = -math.log(total) if row else min(math.log(fleet / total), -scaling.duals[0] / temperature)
    scaling.duals[row] += temperature * log_factor
    factor = math.exp(log_factor)
    for column in active:
        scaling.weights[column] *= factor
