"""Square roots and choices on lanes, for loops that cannot branch. Inside kernels only."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from workbench.kernels.numerics.lanes import LANES, VECTOR, WIDTH, broadcast, llvm_function

_ZERO = ir.Constant(VECTOR, None)


def _elementwise(name: str) -> Any:
    """One of LLVM's own functions of a double, as a function of lanes."""

    def operation(typing: Any, lanes: Any) -> Any:
        return LANES(LANES), llvm_function(name)

    return intrinsic(operation)


def _if_positive(typing: Any, test: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, `then` if `test` is above zero, else `otherwise`. Either may be a float."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        test, then, otherwise = (broadcast(builder, value) for value in values)
        return builder.select(builder.fcmp_ordered(">", test, _ZERO), then, otherwise)

    return LANES(LANES, then, otherwise), generate


def _any_positive(typing: Any, lanes: Any) -> Any:
    """Whether any lane is above zero. A NaN does not count."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        mask = builder.bitcast(builder.fcmp_ordered(">", *values, _ZERO), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(LANES), generate


sqrt: Any = _elementwise("sqrt")
absolute: Any = _elementwise("fabs")
if_positive: Any = intrinsic(_if_positive)
any_positive: Any = intrinsic(_any_positive)
