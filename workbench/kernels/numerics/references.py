"""Named tuples that kernels pass by address.

numba copies a tuple into each call, word by word, and an array is seven words or more. The tuples
of a route hold dozens of arrays, so their copies took longer to compile than the equations did.

A reference reads like its tuple, by the names of the fields. A field that is itself a named tuple
with arrays is read as a reference too. The functions here exist only inside kernels.
"""

from typing import Any

from numba import types
from numba.core.cgutils import alloca_once_value, gep_inbounds
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"Reference({target.instance_class.__name__}, {target.types})")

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


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        if name not in reference.target.fields:
            return None
        field = reference.target[reference.target.fields.index(name)]
        return _Reference(field) if _holds_arrays(field) else field


@lower_getattr_generic(_Reference)
def _field(context: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    address = gep_inbounds(builder, address, 0, index)
    return address if _holds_arrays(reference.target[index]) else builder.load(address)


@intrinsic
def by_reference(typing: Any, value: Any) -> Any:
    """A reference to a copy of a named tuple; a reference passes through.

    The copy lasts until the calling function returns. It keeps no array alive, so only an `inner`
    function or a `routine` may make one: their callers hold their arguments.
    """
    if isinstance(value, _Reference):
        return value(value), lambda context, builder, call, values: values[0]
    return _Reference(value)(value), (
        lambda context, builder, call, values: alloca_once_value(builder, values[0])
    )


@intrinsic
def by_value(typing: Any, reference: Any) -> Any:
    """The whole tuple of a reference."""
    return reference.target(reference), (
        lambda context, builder, call, values: builder.load(values[0])
    )
