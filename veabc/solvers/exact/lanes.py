"""Compares one label with sixteen others at once, in the processor's vector instructions. For compiled code only."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 16


def _lanes_that_fit(_typing: Any, keys: Any, group: Any, limits: Any, forbidden: Any) -> Any:
    """`keys[group]` has a row of 32-bit lanes for each limit, and a last row of sets of bits.

    Returns a bit for each lane that is within every limit and has no forbidden bit.
    """

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        word, place = ir.IntType(32), ir.IntType(64)
        vector = ir.VectorType(word, LANES)
        data = context.make_array(keys)(context, builder, arguments[0]).data
        first = builder.mul(arguments[1], place(LANES * (len(limits) + 1)))

        def row(number: int) -> Any:
            address = builder.gep(data, [builder.add(first, place(LANES * number))])
            return builder.load(builder.bitcast(address, vector.as_pointer()), align=4)

        def in_every_lane(value: Any) -> Any:
            one = builder.insert_element(vector(None), builder.trunc(value, word), word(0))
            return builder.shuffle_vector(one, one, vector(None))

        fits = builder.icmp_signed("==", builder.and_(row(len(limits)), in_every_lane(arguments[3])), vector(None))
        for number in range(len(limits)):
            limit = in_every_lane(builder.extract_value(arguments[2], number))
            fits = builder.and_(fits, builder.icmp_signed("<=", row(number), limit))
        return builder.zext(builder.bitcast(fits, ir.IntType(LANES)), place)

    return types.int64(keys, types.int64, limits, types.int64), emit


lanes_that_fit: Any = intrinsic(_lanes_that_fit)
