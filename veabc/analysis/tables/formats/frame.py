"""Tables as DataFrames, whose numbers are not rounded."""

import numpy as np
import pandas as pd

from veabc.analysis.tables.formats.cells import format_value
from veabc.analysis.tables.table import NUMBER_KINDS, Kind, Table

# Sums of means over seeds can miss a whole number by this much, from floating-point error alone.
_FLOAT_NOISE = 1e-9


def as_frame(table: Table) -> pd.DataFrame:
    """Return the table with the columns that its CSV has, in the same order.

    Numbers are floats, with NaN for a blank, but a column of counts or p-values has integers if all its values are
    whole. A parameter or a size keeps its numbers. The other columns have the text that the CSV has.
    """
    return pd.DataFrame({name: _column_values(table, name) for name in table.names})


def _column_values(table: Table, name: str) -> np.ndarray | list[str]:
    column = table.column(name)
    is_numeric_parameter = column.kind is Kind.PARAMETER and not any(
        isinstance(value, str) for value in table.values(name)
    )
    is_numeric_size = column.kind is Kind.SIZE and all(isinstance(value, int) for value in table.values(name))
    if is_numeric_parameter or is_numeric_size:
        return pd.Series(table.values(name)).to_numpy()
    if column.kind not in NUMBER_KINDS:
        return [format_value(value, column) for value in table.values(name)]
    numbers = np.array(table.values(name), dtype=float)
    if column.kind is Kind.COUNT and np.allclose(numbers, numbers.round(), rtol=0, atol=_FLOAT_NOISE):
        return numbers.round().astype(np.int64)
    if column.kind is Kind.P_VALUE and (numbers == 1).all():
        # All settings tie. The CSV then has only ones here, which are read as integers too.
        return numbers.astype(np.int64)
    return numbers
