"""Which layer or sheet of a file is meant."""

import os
import re
from collections.abc import Sequence

from georoute.common.errors import InputError
from georoute.common.files import PathLike


class LayerChoiceError(InputError):
    """The file can be read, once the user has said which part of it."""


def split_layer(name: PathLike) -> tuple[str, str | None]:
    """(file, layer) from file.gpkg:layer, or from file.gpkg|layername=layer as QGIS writes it."""
    text = os.fspath(name)
    found = re.fullmatch(r"(.+?\.\w{3,10})(?::|\|layername=)([^/\\]+)", text)
    return (found[1], found[2]) if found and not os.path.exists(text) else (text, None)  # noqa: PTH110


def with_layer(source: object, layer: str | None) -> object:
    if layer is not None and not isinstance(source, str | os.PathLike):
        raise InputError("layer chooses within a file, and the stops are not one.")
    return source if layer is None else f"{source}:{layer}"


def choose_layer(file: str, names: Sequence[str], given: str | None, what: str, likely: Sequence[str] = ()) -> str:
    """The one given, else the one called after `what`, else the only one, or the only `likely` one."""
    by_name = {name.strip().casefold(): name for name in names}
    if given is not None:
        if given not in names and given.strip().casefold() not in by_name:
            raise LayerChoiceError(f"{file} has no layer or sheet {given!r}. It has {', '.join(names)}.")
        return given if given in names else by_name[given.strip().casefold()]
    for options in ([by_name[word] for word in what.split()[-1:] if word in by_name], names, likely):
        if len(options) == 1:
            return options[0]
    if not names:
        raise InputError(f"{file} has no layer in it.")
    choices = likely or names
    raise LayerChoiceError(f"{file} has {', '.join(choices)}. Say which holds {what}, as in {file}:{choices[0]}")
