"""Eight doubles that kernels treat as one number, so that the work is sure to be vectorised.

LLVM splits them to fit the registers of any processor. `+`, `-`, `*` and `/` work between two
`Lanes`, or between one and a float. The functions here exist only inside kernels. Like an
index, an offset is checked only under `NUMBA_BOUNDSCHECK`.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import ConcreteTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin, models, register_model

WIDTH = 8
Lanes = Any  # for annotations; LANES is the numba type
VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_FLAGS = ("contract",)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Any) -> None:
        super().__init__(manager, lanes, VECTOR)


def broadcast(builder: Any, value: Any) -> Any:
    """LLVM code that copies a double into every lane; a vector passes through."""
    if value.type == VECTOR:
        return value
    blank, index = ir.Constant(VECTOR, ir.Undefined), ir.IntType(32)
    first = builder.insert_element(blank, value, index(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(index, WIDTH), None))


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    parts = context.make_array(array_type)(context, builder, array)
    if context.enable_boundscheck:
        for index in (offset, builder.add(offset, offset.type(WIDTH - 1))):
            cgutils.do_boundscheck(context, builder, index, parts.nitems)
    return builder.bitcast(builder.gep(parts.data, [offset]), VECTOR.as_pointer())


def _holds_doubles(array: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and array.dtype == types.float64


def _load(typing: Any, array: Any, offset: Any) -> Any:
    """The eight values from a flat offset of a contiguous array."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, call.args[0], *values), align=8)

    return (LANES(array, types.intp), generate) if _holds_doubles(array) else None


def _store(typing: Any, array: Any, offset: Any, lanes: Any) -> Any:
    """Write eight values at a flat offset of a contiguous array."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, call.args[0], *values[:2]), align=8)
        return context.get_dummy_value()

    return (types.none(array, types.intp, LANES), generate) if _holds_doubles(array) else None


def _splat(typing: Any, value: Any) -> Any:
    """One float in every lane."""
    return LANES(types.float64), lambda context, builder, call, values: broadcast(builder, *values)


load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
splat: Any = intrinsic(_splat)


def _define(operation: Any, instruction: str, operands: list[tuple[Any, ...]]) -> None:
    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        vectors = [broadcast(builder, value) for value in values]
        return getattr(builder, instruction)(*vectors, flags=_FLAGS)

    cases = [signature(LANES, *kinds) for kinds in operands]
    template = type("LanesOperator", (ConcreteTemplate,), {"key": operation, "cases": cases})
    infer_global(operation)(template)
    for kinds in operands:
        lower_builtin(operation, *kinds)(generate)


_PAIRS = [(LANES, LANES), (LANES, types.float64), (types.float64, LANES)]
for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _instruction, _PAIRS)
    _define(getattr(operator, "i" + _name), _instruction, _PAIRS)
_define(operator.neg, "fneg", [(LANES,)])
