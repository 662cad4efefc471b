"""Passing a NamedTuple of arrays between compiled functions as one pointer.

numba passes a tuple as all its members, seven words for each array. Across the colony's call tree that makes
compiling several times slower, and calls dear.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

Bundle = TypeVar("Bundle")


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target, self.instance_class = target, target.instance_class
        super().__init__(f"&{target}")


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@infer_getattr
class _Members(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return kind.target[kind.target.fields.index(name)] if name in kind.target.fields else None


def _load_member(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    # Nothing writes to a bundle. Told so, LLVM keeps its arrays' addresses in registers across stores to those arrays.
    for argument in builder.function.args:
        if argument.type == pointer.type:
            argument.add_attribute("noalias")
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name)))


def _refer(typing_context: Any, bundle: Any) -> Any:
    def on_the_stack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(bundle)(bundle), on_the_stack


lower_getattr_generic(_Reference)(_load_member)

# For kernels only. The reference lasts until the kernel that made it returns.
by_reference = cast(Callable[[Bundle], Bundle], intrinsic(_refer))
