"""A hint that lets compiled kernels fetch memory before they need it.

A walk through a large graph spends most of its time waiting for memory. Where a queue tells what
comes next, asking ahead makes it several times as fast.
"""

from typing import Any

from srgame._numeric.numbers import Array


def prefetch(array: Array, index: int) -> None:
    """Say that `array[index]` is wanted soon. An index out of range does no harm."""


def teach(numba: Any) -> None:
    """Have numba turn `prefetch` into the processor's instruction."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        cgutils = numba.core.cgutils
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        address = builder.bitcast(builder.gep(array.data, [arguments[1]]), cgutils.voidptr_t)
        for_reading, in_every_cache, as_data = map(cgutils.int32_t, (0, 3, 1))
        operands = [address, for_reading, in_every_cache, as_data]
        shape = cgutils.ir.FunctionType(cgutils.ir.VoidType(), [each.type for each in operands])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], shape)
        builder.call(hint, operands)

    numba.extending.type_callable(prefetch)(lambda _: lambda array, index: numba.void)
    numba.extending.lower_builtin(prefetch, numba.types.Array, numba.types.Integer)(emit)
