"""Checking the output files before any work is done."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from georoute.common.errors import InputError
from georoute.common.files import check_output
from georoute.connectors.tables.layer_choice import split_layer


def checked(outputs: Iterable[Path], endings: tuple[str, ...], inputs: Sequence[str | None] = ()) -> list[Path]:
    paths = [check_output(output, endings) for output in outputs]
    for path in paths:
        for name in filter(None, inputs):
            if path.exists() and Path(split_layer(name)[0]).resolve() == path.resolve():
                raise InputError(f"Cannot write {path}: it is also an input.")
    return paths
