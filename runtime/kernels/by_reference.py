"""Named tuples that kernels hand to each other as one pointer.

Numba would pass every field of every array in them as an argument of its own. For the state of a
search those are hundreds, and compiling the calls takes longer than compiling the work.
"""

import hashlib
from typing import Any, TypeVar

from llvmlite.binding import llvm_version_info
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, models, register_model, typeof_impl, unbox

from .releases import is_tested

Class = TypeVar("Class", bound=type)
_LEAST_LLVM = (20,)  # Numba 0.61 has LLVM 15, which vectorises these loads into invalid code


def by_reference(named_tuple: Class) -> Class:
    """Kernels can read the fields of such a tuple by name, but cannot make or return one."""
    if llvm_version_info < _LEAST_LLVM or not is_tested():
        return named_tuple

    @typeof_impl.register(named_tuple)  # type: ignore[untyped-decorator]
    def type_of(value: Any, context: Any) -> "_Reference":
        return _Reference(types.NamedTuple([typeof_impl(v, context) for v in value], named_tuple))

    return named_tuple


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"reference to {target}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        digest = hashlib.sha256(self.name.encode()).hexdigest()[:16]
        return self.target.instance_class.__name__ + digest, ()


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, type_: _Reference) -> None:
        super().__init__(manager, type_, manager.lookup(type_.target).get_value_type().as_pointer())


@unbox(_Reference)  # type: ignore[untyped-decorator]
def _from_python(type_: _Reference, value: Any, context: Any) -> Any:
    """The tuple lies on the stack for as long as the call from Python lasts."""
    native = context.unbox(type_.target, value)
    pointer = cgutils.alloca_once_value(context.builder, native.value)
    return NativeValue(pointer, native.is_error, native.cleanup)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, type_: _Reference, name: str) -> Any:
        fields = type_.target.fields
        return type_.target[fields.index(name)] if name in fields else None


@lower_getattr_generic(_Reference)  # type: ignore[untyped-decorator]
def _field(context: Any, builder: Any, type_: _Reference, pointer: Any, name: str) -> Any:
    return _load(
        builder, cgutils.gep_inbounds(builder, pointer, 0, type_.target.fields.index(name))
    )


def _load(builder: Any, pointer: Any) -> Any:
    """A tuple never changes. Unless told so, LLVM would read it again after every store."""
    type_ = pointer.type.pointee
    if not hasattr(type_, "elements"):
        value = builder.load(pointer)
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value
    value = type_(None)  # LLVM forgets that of a load which it splits itself
    for index in range(len(type_.elements)):
        part = _load(builder, cgutils.gep_inbounds(builder, pointer, 0, index))
        value = builder.insert_value(value, part, index)
    return value
