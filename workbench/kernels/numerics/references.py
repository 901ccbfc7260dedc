"""Named tuples that kernels pass by address.

numba copies a tuple into each call, word by word, and an array is seven words or more. The tuples
of a route hold dozens of arrays, so their copies took longer to compile than the equations did.

A reference reads like its tuple, by the names of the fields. A field that is itself a named tuple
with arrays is read as a reference too. The functions here exist only inside kernels.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from workbench.kernels.jit import give_attributes


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"Reference({target})")

    @property
    def key(self) -> Any:
        return self.target


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


def _holds_arrays(kind: Any) -> bool:
    return isinstance(kind, types.BaseNamedTuple) and any(
        isinstance(field, types.Array) or _holds_arrays(field) for field in kind
    )


def _field_type(reference: _Reference, name: str) -> Any:
    if name not in reference.target.fields:
        return None
    field = reference.target[reference.target.fields.index(name)]
    return _Reference(field) if _holds_arrays(field) else field


def _field(builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    address = builder.gep(address, [ir.IntType(32)(0), ir.IntType(32)(index)], inbounds=True)
    return address if _holds_arrays(reference.target[index]) else builder.load(address)


_HAS_FIELDS = give_attributes(_Reference, _field_type, _field)  # if not, the tuples are copied


def _unchanged(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return values[0]


def _address_of_copy(context: Any, builder: Any, call: Any, values: Any) -> Any:
    with builder.goto_entry_block():
        address = builder.alloca(values[0].type)
    builder.store(values[0], address)
    return address


@intrinsic
def by_reference(typing: Any, value: Any) -> Any:
    """A reference to a copy of a named tuple; a reference passes through.

    The copy lasts until the calling function returns. It keeps no array alive, so only an `inner`
    function or a `routine` may make one: their callers hold their arguments.
    """
    if isinstance(value, _Reference) or not _HAS_FIELDS:
        return value(value), _unchanged
    return _Reference(value)(value), _address_of_copy


@intrinsic
def by_value(typing: Any, reference: Any) -> Any:
    """The whole tuple of a reference."""
    if not _HAS_FIELDS:
        return reference(reference), _unchanged
    return reference.target(reference), (
        lambda context, builder, call, values: builder.load(values[0])
    )
