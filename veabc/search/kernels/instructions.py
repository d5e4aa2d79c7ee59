"""Single machine instructions that numba does not offer. They take whole numbers, and work only in compiled code."""

from typing import Any

from numba import types
from numba.extending import intrinsic


def _choose(_typing: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    """Define `choose(condition, if_true, if_false)`, which selects one of two numbers without a branch.

    LLVM turns a plain `if` into a jump, which costs about twenty cycles when the condition cannot be predicted.
    """

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return types.int64(types.boolean, types.int64, types.int64), emit


def _count_bits(_typing: Any, bits: Any) -> Any:
    """Define `count_bits(bits)`, which returns the number of bits that are set."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(*arguments)

    return types.int64(types.int64), emit


def _lowest_bit(_typing: Any, bits: Any) -> Any:
    """Define `lowest_bit(bits)`, which returns the index of the lowest bit that is set, or 64 if none is."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(*arguments, context.get_constant(types.boolean, False))

    return types.int64(types.int64), emit


choose: Any = intrinsic(_choose)
count_bits: Any = intrinsic(_count_bits)
lowest_bit: Any = intrinsic(_lowest_bit)
