"""The one policy for compiled code.

Kernels release the GIL and run without numba's reference counting (`_nrt=False`), which costs more than the
work in small functions and makes threads contend. So they cannot allocate: callers pass all the arrays in.
"""

import logging
import pickle
import re
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from georoute.common.cache import cache_path, read_cached, write_cached
from georoute.common.files import digest
from georoute.native.steps import make_callable

log = logging.getLogger(__name__)
Function = TypeVar("Function", bound=Callable[..., Any])

_bodies: dict[object, dict[type, Callable[..., Any]]] = {}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    dispatcher = numba.njit(nogil=True, error_model="numpy", _nrt=False, no_cfunc_wrapper=True)(function)
    dispatcher._cache = _KernelCache(function)
    return cast(Function, dispatcher)


def step(function: Function) -> Function:
    """Let kernels call a function."""
    make_callable(function, lambda _: function, forceinline=False)
    return function


def inline(function: Function) -> Function:
    """A `step` for hot loops, where a call would cost more than the body."""
    make_callable(function, lambda _: function, forceinline=True)
    return function


def inline_for(generic: Callable[..., Any], *kinds: type) -> Callable[[Function], Function]:
    """Make a function the body of `generic` where the first argument is one of these NamedTuples."""

    def register(function: Function) -> Function:
        if generic not in _bodies:
            make_callable(generic, lambda kinds: _bodies[generic][kinds[0].instance_class], forceinline=True)
        _bodies.setdefault(generic, {}).update(dict.fromkeys(kinds, function))
        return function

    return register


def only_for(kind: type, otherwise: float | None = None, *, inline: bool = False) -> Callable[[Function], Function]:
    """A `step` where an argument is this NamedTuple. Elsewhere it is not compiled, and a call gives `otherwise`."""

    def register(function: Function) -> Function:
        def body_for(kinds: Any) -> Any:
            return function if any(getattr(each, "instance_class", None) is kind for each in kinds) else otherwise

        make_callable(function, body_for, forceinline=inline)
        return function

    return register


def compile_seconds() -> float:
    """Time that this process has spent compiling or loading kernels. Search budgets leave it out."""
    return _KernelCache.seconds


class _KernelCache(NullCache):  # type: ignore[misc]
    """A file for each kernel and signature, keyed on all the code that the kernel can call.

    numba's own cache has no checksum, so it runs damaged machine code, and it cannot use a read-only folder.
    """

    seconds = 0.0
    announced = False

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.started = 0.0

    def load_overload(self, signature: Any, context: Any) -> Any:
        self.started = time.perf_counter()
        context.refresh()
        path = self._path(signature, context.codegen())
        if content := read_cached(path):
            with suppress(Exception):  # unpickling can fail in any way, and compiling cures them all
                name, parts = pickle.loads(content)
                if name == path.name:
                    compiled = CompileResult._rebuild(context, *parts)
                    if tuple(compiled.signature.args) == tuple(signature):
                        _KernelCache.seconds += time.perf_counter() - self.started
                        return compiled
        if not _KernelCache.announced:
            _KernelCache.announced = True
            log.info("Compiling for this machine. This happens once, and takes up to a minute.")
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:  # which are addresses in this process
            path = self._path(signature, compiled.codegen)
            write_cached(path, dumps((path.name, compiled._reduce())))
        _KernelCache.seconds += time.perf_counter() - self.started

    def _path(self, signature: Any, codegen: Any) -> Path:
        module = self.function.__module__
        compiler = (sys.version, numba.__version__, numba.config.BOUNDSCHECK, codegen.magic_tuple())
        name = f"{module}.{self.function.__name__}-{digest(*map(str, signature))}.nbc"
        return cache_path("kernels", digest(_sources(module), compiler), name)


@cache
def _sources(module: str) -> str:
    """Changes with the code of a module and of all that it imports from georoute, which is all that it can call."""
    texts, waiting = {}, [module]
    while waiting:
        if (name := waiting.pop()) not in texts and name in sys.modules:
            texts[name] = Path(str(sys.modules[name].__file__)).read_text(encoding="utf-8")
            for package, names in re.findall(r"(?m)^from (georoute[\w.]*) import (\([^)]*\)|.*)", texts[name]):
                waiting += [package, *(f"{package}.{member}" for member in re.findall(r"\w+", names))]
    return digest(sorted(texts.items()))
