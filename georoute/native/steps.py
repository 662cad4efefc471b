"""Compiling the functions that kernels call.

numba optimises and assembles each function together with all that it calls, so code five calls deep is compiled
five times. A step is only lowered to LLVM's IR, and is optimised once, inside the kernel that uses it.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import typeof, types
from numba.core import compiler
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer, infer_global
from numba.extending import lower_builtin


def make_callable(name: Callable[..., Any], body_for: Callable[[Any], Any], *, forceinline: bool) -> None:
    """Let kernels call `name`. By the arguments' types, `body_for` picks the function to compile, or a constant."""

    def lowered(kinds: Any) -> Any:
        return _lower(body_for(kinds), tuple(map(_widened, kinds)), forceinline)

    @infer
    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = name

        def generic(self, kinds: Any, keywords: Any) -> Any:
            body = body_for(kinds)
            return lowered(kinds).signature if callable(body) else typeof(body)(*map(_widened, kinds))

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if not callable(body := body_for(signature.args)):
            return context.get_constant_generic(builder, signature.return_type, body)
        function = lowered(signature.args)
        context.add_linking_libs([function.library])
        return context.call_internal(builder, function.fndesc, signature, arguments)

    infer_global(name, types.Function(Typing))
    lower_builtin(name, types.VarArg(types.Any))(call)


def _widened(kind: Any) -> Any:
    """Otherwise each width of whole number, and each literal, would be compiled on its own."""
    return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)


@cache
def _lower(function: Callable[..., Any], kinds: tuple[Any, ...], forceinline: bool) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", forceinline
    library = cpu_target.target_context.codegen().create_library(function.__qualname__)
    library._optimize_final_module = lambda: None
    library._finalize_final_module = lambda: setattr(library, "_finalized", True)
    contexts = cpu_target.typing_context, cpu_target.target_context
    return compiler.compile_extra(*contexts, function, kinds, None, flags, {}, library)
