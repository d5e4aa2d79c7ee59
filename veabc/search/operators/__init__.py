"""The usual operators of vehicle routing, each of which keeps a solution feasible.

`operators.py` is the public class, and the only file that does not load numba. `draft.py` holds a solution while it is
changed, and `moves.py`, `rebuilding.py` and `splitting.py` have the kernels.
"""

from veabc.search.operators.operators import Operators, compile_operators

__all__ = ["Operators", "compile_operators"]
