"""Memory and functions that a kernel reaches by their addresses.

An address is a plain number, so a kernel that takes one is compiled and cached once, whatever the address points to.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np.arrayobj import make_array, populate_array


def address_of(array: np.ndarray) -> int:
    """Return the address of a contiguous array's data. It is valid only as long as the array is kept alive."""
    assert array.flags.c_contiguous
    return array.ctypes.data


@intrinsic
def _array_at(typing_context: Any, address: Any, shape: Any, dtype: Any) -> Any:
    array_type = types.Array(dtype.instance_type, len(shape), "C")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = make_array(array_type)(context, builder)
        lengths = cgutils.unpack_tuple(builder, arguments[1])
        item_size = context.get_constant(types.intp, array_type.dtype.bitwidth // 8)
        strides = [item_size]
        for length in reversed(lengths[1:]):
            strides.insert(0, builder.mul(strides[0], length))
        data = builder.inttoptr(arguments[0], array.data.type)
        populate_array(array, data=data, shape=lengths, strides=strides, itemsize=item_size, meminfo=None)
        return array._getvalue()

    return array_type(types.int64, types.UniTuple(types.intp, len(shape)), dtype), generate


@intrinsic
def _call_at(typing_context: Any, function: Any, argument: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        function_type = ir.FunctionType(ir.DoubleType(), [ir.IntType(64)])
        return builder.call(builder.inttoptr(arguments[0], function_type.as_pointer()), [arguments[1]])

    return types.float64(types.int64, types.int64), generate


# `array_at(address, shape, dtype)` is like `numba.carray`, which kernels cannot use without reference counting.
array_at: Any = _array_at
# `call_at(function, argument)` calls the C function `double f(int64)` at the address `function`.
call_at: Any = _call_at
