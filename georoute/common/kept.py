"""Keeping what is worked out from a large object, for as long as that object lives."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def kept(count: int = 1) -> Callable[[Function], Function]:
    """Like `lru_cache`, but the results lie on the first argument, and arrays among the others count by identity.

    Callers share the results, and must not change them.
    """

    def decorate(function: Function) -> Function:
        name = f"_kept_{function.__module__}.{function.__qualname__}"

        @wraps(function)
        def recall(owner: object, *arguments: object) -> object:
            key = tuple(each if isinstance(each, Hashable) else id(each) for each in arguments)
            # The list is replaced and never changed, so threads need no lock. It holds the arrays, to keep their ids.
            recent = vars(owner).get(name, [])
            entry = next((each for each in recent if each[0] == key), None)
            entry = entry or (key, arguments, function(owner, *arguments))
            vars(owner)[name] = [entry, *(each for each in recent if each is not entry)][:count]
            return entry[2]

        return cast(Function, recall)

    return decorate
