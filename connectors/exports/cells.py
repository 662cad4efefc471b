"""Making a table's columns and cells fit a file format."""

import json
import re
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd


def typed(frame: Any) -> Any:
    """Each column gets one type. One that mixes them, or holds lists, becomes text."""
    frame = frame.copy()
    for name in frame.columns[frame.dtypes.map(str) == "object"]:
        kinds = {type(cell) for cell in frame[name] if cell is not None and cell == cell}
        if kinds and kinds <= {int, float} and frame[name].dropna().abs().max() < 2**63:
            frame[name] = frame[name].astype("Int64" if kinds == {int} else float)
        else:
            frame[name] = frame[name].astype("boolean") if kinds == {bool} else _texts(frame[name], _text)
    return frame


def with_times_as_text(frame: Any) -> Any:
    times = frame.select_dtypes("datetimetz").columns
    return frame.assign(**{name: _texts(frame[name], pd.Timestamp.isoformat) for name in times})


def distinct_names(names: Iterable[str], most_bytes: int, taken: Iterable[str] = ()) -> list[str]:
    """Short enough, and different from one another in any letter case."""
    used, result = {name.casefold() for name in taken}, []
    for name in names:
        options = (_cut(name, most_bytes - len(end)) + end for end in (f"_{n}" * (n > 1) for n in range(1, 10**6)))
        result.append(next(option for option in options if option and option.casefold() not in used))
        used.add(result[-1].casefold())
    return result


def xml_safe(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)


def _cut(name: str, most_bytes: int) -> str:
    return name.encode()[:most_bytes].decode(errors="ignore")


def _texts(column: pd.Series, write: Callable[[Any], str]) -> pd.Series:
    """Before pandas 3, the type "str" turns an empty cell into the text None."""
    return column.map(write, "ignore").astype(pd.StringDtype(na_value=float("nan")))


def _text(cell: Any) -> str:
    return json.dumps(cell, ensure_ascii=False) if isinstance(cell, list | dict) else str(cell)
