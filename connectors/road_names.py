"""Telling a file's name from a place's. A mistyped file name must not be sent to Nominatim."""

import os
import re

_PATH = re.compile(r"^(~|\.{0,2}/|\w+:/)|\\")
_ENDING = re.compile(r"\.([a-z]\w{1,9}|[A-Z0-9]{2,10}|(?i:osm|pbf|gz|bz2|xml|\w*json|graphml|gpkg|shp|zip))$")
_ABBREVIATION = re.compile(r"(?i)(^|[ ,/-])(st|ste|sta|sto|mt|ft|pt)\.[^\W\d]{4,}$(?<!json)(?<!gpkg)(?<!graphml)")


def names_a_file(text: str) -> bool:
    """St.Gallen and Biel/Bienne are places. milan.pfb and maps/milan are files, even if there are none such."""
    if os.path.isfile(text) or _PATH.search(text):  # noqa: PTH113 (Path.is_file raises on long text)
        return True
    if _ENDING.search(text) and not _ABBREVIATION.search(text):
        return True
    parts = [part.strip() for part in text.split("/")]
    if len(parts) == 1 or "," in text:
        return False
    are_names = all(part[:1].isalpha() and not part[0].islower() and not re.search(r"[\d_]", part) for part in parts)
    return not are_names or os.path.isdir(parts[0])  # noqa: PTH112
