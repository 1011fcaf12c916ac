"""Asks the processor for memory before it is needed. On a large graph, waiting for memory is most of a traversal."""

from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic

FAR_AHEAD, NEAR_AHEAD = 16, 8  # places in a queue: first the start of a row is fetched, and later the row
_FOR_READING, _INTO_EVERY_CACHE, _AS_DATA = 0, 3, 1


def _typed_prefetch(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
        hints = [ir.IntType(32)(hint) for hint in (_FOR_READING, _INTO_EVERY_CACHE, _AS_DATA)]
        kind = ir.FunctionType(ir.VoidType(), [address.type, *(hint.type for hint in hints)])
        builder.call(builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind), [address, *hints])

    return numba.void(array, numba.int64), generate


# prefetch(array, index) changes nothing and cannot fault, so the index may lie outside the array.
prefetch: Any = (lambda array, index: None) if numba.config.DISABLE_JIT else intrinsic(_typed_prefetch)
