"""Eight doubles that kernels treat as one number, so that the work is sure to be vectorised.

LLVM splits them to fit the registers of any processor. `+`, `-`, `*` and `/` work between two
`Lanes`, or between one and a float or an integer, and `np.sqrt` works on one. The functions here
exist only inside kernels. Like an index, an offset is checked only under `NUMBA_BOUNDSCHECK`.
"""

import operator
import os
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from workbench.kernels.jit import Array, inner

WIDTH = 8
Lanes = Any  # for annotations; LANES is the numba type
VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_FLAGS = ("contract",)
_CHECK_BOUNDS = os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0")
_POINTER = types.CPointer(types.float64)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Any) -> None:
        super().__init__(manager, lanes, VECTOR)


def broadcast(builder: Any, value: Any) -> Any:
    """LLVM code that copies a double or an integer into every lane; a vector passes through."""
    if value.type == VECTOR:
        return value
    if value.type == ir.IntType(64):
        value = builder.sitofp(value, ir.DoubleType())
    blank, index = ir.Constant(VECTOR, ir.Undefined), ir.IntType(32)
    first = builder.insert_element(blank, value, index(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(index, WIDTH), None))


def llvm_function(name: str) -> Callable[..., Any]:
    """A code generator that applies one of LLVM's own functions, such as `sqrt`, to each lane."""
    symbol = f"llvm.{name}.v{WIDTH}f64"

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        try:
            function = builder.module.get_global(symbol)
        except KeyError:
            function = ir.Function(builder.module, ir.FunctionType(VECTOR, [VECTOR]), symbol)
        return builder.call(function, values)

    return generate


def _address(builder: Any, data: Any, offset: Any) -> Any:
    return builder.bitcast(builder.gep(data, [offset]), VECTOR.as_pointer())


def _holds_doubles(array: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and array.dtype == types.float64


@intrinsic
def _read(typing: Any, array: Any, data: Any, offset: Any) -> Any:
    """Load through `data`, the array's pointer. The array is passed so that its type is checked."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.load(_address(builder, *values[1:]), align=8)

    return (LANES(array, _POINTER, types.intp), generate) if _holds_doubles(array) else None


@intrinsic
def _write(typing: Any, array: Any, data: Any, offset: Any, lanes: Any) -> Any:
    """The store that matches `_read`."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> None:
        builder.store(values[3], _address(builder, *values[1:3]), align=8)

    signature = types.void(array, _POINTER, types.intp, LANES)
    return (signature, generate) if _holds_doubles(array) else None


@inner
def load(array: Array, offset: int) -> Lanes:
    """The eight values from a flat offset of a contiguous array."""
    if _CHECK_BOUNDS and not 0 <= offset <= array.size - WIDTH:
        raise IndexError("lanes are out of bounds")
    return _read(array, array.ctypes, offset)


@inner
def store(array: Array, offset: int, lanes: Lanes) -> None:
    """Write eight values at a flat offset of a contiguous array."""
    if _CHECK_BOUNDS and not 0 <= offset <= array.size - WIDTH:
        raise IndexError("lanes are out of bounds")
    _write(array, array.ctypes, offset, lanes)


@intrinsic
def splat(typing: Any, value: Any) -> Any:
    """One float in every lane."""
    return LANES(types.float64), lambda context, builder, call, values: broadcast(builder, *values)


@intrinsic
def gathered(typing: Any, values: Any) -> Any:
    """A tuple of eight floats, one in each lane."""

    def generate(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
        lanes = ir.Constant(VECTOR, ir.Undefined)
        for n in range(WIDTH):
            value = builder.extract_value(arguments[0], n)
            lanes = builder.insert_element(lanes, value, ir.IntType(32)(n))
        return lanes

    return LANES(types.UniTuple(types.float64, WIDTH)), generate


@intrinsic
def scattered(typing: Any, lanes: Any) -> Any:
    """The tuple that `gathered` takes."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        each = ir.ArrayType(ir.DoubleType(), WIDTH)(ir.Undefined)
        for n in range(WIDTH):
            lane = builder.extract_element(values[0], ir.IntType(32)(n))
            each = builder.insert_value(each, lane, n)
        return each

    return types.UniTuple(types.float64, WIDTH)(LANES), generate


def _instruction(name: str) -> Callable[..., Any]:
    """A code generator for an arithmetic instruction of LLVM, such as `fadd`."""

    def generate(context: Any, builder: Any, call: Any, values: Any) -> Any:
        vectors = [broadcast(builder, value) for value in values]
        return getattr(builder, name)(*vectors, flags=_FLAGS)

    return generate


def _define_unary(operation: Any, generate: Callable[..., Any]) -> None:
    type_callable(operation)(lambda context: lambda x: LANES if x == LANES else None)
    lower_builtin(operation, LANES)(generate)


def _define_binary(operation: Any, generate: Callable[..., Any]) -> None:
    pairs = [(LANES, LANES)]
    for number in types.float64, types.int64:
        pairs += [(LANES, number), (number, LANES)]
    type_callable(operation)(lambda context: lambda x, y: LANES if (x, y) in pairs else None)
    for pair in pairs:
        lower_builtin(operation, *pair)(generate)


for _name, _code in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define_binary(getattr(operator, _name), _instruction(_code))
    _define_binary(getattr(operator, "i" + _name), _instruction(_code))
_define_unary(operator.neg, _instruction("fneg"))
_define_unary(np.sqrt, llvm_function("sqrt"))
