"""A comparison of one label with sixteen others at once, in vector instructions. Only compiled code can call it."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 16


def _lanes_within_limits(_typing: Any, keys: Any, group: Any, limits: Any, forbidden: Any) -> Any:
    """Return a bit mask of the lanes of `keys[group]` that are within every limit and have no forbidden bit.

    `keys[group]` has a row of 32-bit lanes for each entry of the tuple `limits`, and then a row of bitsets.
    """

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        keys_value, group_value, limits_value, forbidden_value = arguments
        int32, int64 = ir.IntType(32), ir.IntType(64)
        vector = ir.VectorType(int32, LANES)
        data = context.make_array(keys)(context, builder, keys_value).data
        group_offset = builder.mul(group_value, int64(LANES * (len(limits) + 1)))

        def load_row(row: int) -> Any:
            address = builder.gep(data, [builder.add(group_offset, int64(LANES * row))])
            return builder.load(builder.bitcast(address, vector.as_pointer()), align=4)

        def broadcast(value: Any) -> Any:
            in_first_lane = builder.insert_element(vector(None), builder.trunc(value, int32), int32(0))
            return builder.shuffle_vector(in_first_lane, in_first_lane, vector(None))

        forbidden_bits = builder.and_(load_row(len(limits)), broadcast(forbidden_value))
        passes = builder.icmp_signed("==", forbidden_bits, vector(None))
        for row in range(len(limits)):
            limit = broadcast(builder.extract_value(limits_value, row))
            passes = builder.and_(passes, builder.icmp_signed("<=", load_row(row), limit))
        return builder.zext(builder.bitcast(passes, ir.IntType(LANES)), int64)

    return types.int64(keys, types.int64, limits, types.int64), emit


lanes_within_limits: Any = intrinsic(_lanes_within_limits)
