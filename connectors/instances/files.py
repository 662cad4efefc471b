"""Telling a benchmark file's format from its content."""

import json
import re

from georoute.common.errors import InputError
from georoute.common.files import PathLike, existing_file
from georoute.connectors.instances.distances import ROUNDINGS
from georoute.connectors.instances.mamut import parse_mamut
from georoute.connectors.instances.pairs import LI_LIM_START, SARTORI_NODES, parse_li_lim, parse_sartori
from georoute.connectors.instances.problems import Instance
from georoute.connectors.instances.tsplib import parse_solomon, parse_tsplib
from georoute.connectors.tables.text_file import decode, read_whole


def read_instance(name: PathLike, rounding: str | None = None) -> Instance:
    if rounding is not None and rounding not in ROUNDINGS:
        raise InputError(f"There is no rounding {rounding!r}. Choose from {', '.join(ROUNDINGS)}.")
    path = existing_file(name)
    text = decode(read_whole(path), str(path))[0].replace("\r\n", "\n").replace("\r", "\n")
    try:
        if text.lstrip().startswith("{"):
            if rounding not in (None, "none"):
                raise InputError("time-dependent instances are never rounded")
            return parse_mamut(json.loads(text), path.parent)
        if re.search(r"^\s*DIMENSION\s*:", text, re.M):
            return parse_tsplib(text, rounding)
        if re.search(r"^\s*CUSTOMER\b", text, re.M):
            return parse_solomon(text, rounding)
        if SARTORI_NODES.search(text):
            return parse_sartori(text, rounding)
        if LI_LIM_START.match(text):
            return parse_li_lim(text, rounding)
        raise InputError("it is not a TSPLIB, VRPLIB, Solomon, Li and Lim, Sartori and Buriol, or MAMUT file")
    except InputError as error:
        raise InputError(f"Cannot solve {path}: {str(error).rstrip('.')}.") from None
    except KeyError as error:
        raise InputError(f"Cannot solve {path}: it lacks {error}.") from error
    except (ValueError, TypeError, IndexError, OSError) as error:
        raise InputError(f"Cannot solve {path}: it is cut short or damaged ({error}).") from error
