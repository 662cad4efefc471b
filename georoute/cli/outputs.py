"""Checking the output files before any work is done."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from georoute.common.errors import InputError
from georoute.common.files import check_output
from georoute.connectors.tables.layer_choice import split_layer

# The options that may name a file which must not be overwritten. A plan that is started from may be.
_INPUTS = (
    "addresses",
    "roads",
    "matrix",
    "traffic",
    "sensors",
    "avoid",
    "vehicles",
    "live",
    "actual",
    "done",
    "add",
    "cancel",
)


def checked(outputs: Iterable[Path], endings: tuple[str, ...], options: Mapping[str, Any], *files: str) -> list[Path]:
    """No output may be one of `files`, or a file that `options` name."""
    given = (options[name] for name in _INPUTS if name in options)
    inputs = [*files, *(name for value in given for name in (value if isinstance(value, list) else [value]))]
    paths = [check_output(output, endings) for output in outputs]
    for path in paths:
        for name in filter(None, inputs):
            if path.exists() and Path(split_layer(name)[0]).resolve() == path.resolve():
                raise InputError(f"Cannot write {path}: it is also an input.")
    return paths
