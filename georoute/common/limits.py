"""The largest jobs that are taken on. Each is well above real use, and is checked before the work starts."""

import bz2
import zipfile
import zlib
from pathlib import Path
from typing import Any

from georoute.common.errors import InputError

MOST_STOPS = 50_000
MOST_MATRIX_STOPS = 5_000
MOST_MATRIX_TIMES = 50_000_000  # in a matrix that is read
MOST_VEHICLE_TYPES = 2_000
MOST_PROFILES = 16
MOST_DAYS = 27
MOST_BREAKS = 6  # of one vehicle
MOST_DOWNLOAD_KM2 = 10_000
MOST_TABLE_BYTES = 500 * 10**6  # unpacked, of a file that is read whole
MOST_CELLS = 50_000_000
MOST_OSM_BYTES = 20 * 10**9
MOST_ROAD_POINTS = 40_000_000
# Of a table that is read whole, by what it holds.
_MOST_ROWS = {"the stops": MOST_STOPS, "the trips": 1_000_000, "the addresses": 2_000_000}
_MOST_ROWS |= dict.fromkeys(("the roads", "the speeds", "the live speeds"), 5_000_000)
_MOST_OTHER_ROWS = 500_000
_HEAD_BYTES, _MOST_RATIO = 2**19, 200


def check_count(what: str, count: int, most: int, way_out: str) -> None:
    if count > most:
        raise InputError(f"There are {count:,} {what}, and the limit is {most:,}. {way_out}")


def most_rows(what: str, *, with_layout: bool = False) -> int:
    """`with_layout` leaves room for titles, headings and totals."""
    most = _MOST_ROWS.get(what, _MOST_OTHER_ROWS)
    return most + most // 10 if with_layout else most


def check_rows(name: object, what: str, rows: int, cells: int = 0, *, with_layout: bool = False) -> None:
    """The counts may be of a part, so that a reader can stop early."""
    way_out = "Split the job by depot or by day, and use batch." if what == "the stops" else "Cut it down to the job."
    if rows > most_rows(what, with_layout=with_layout):
        raise InputError(f"There are too many rows in {name}: the limit is {most_rows(what):,}. {way_out}")
    if cells > MOST_CELLS:
        raise InputError(f"There are too many cells in {name}: the limit is {MOST_CELLS:,}. Remove unused columns.")


def check_size(name: object, unpacked: int, most: int = MOST_TABLE_BYTES) -> None:
    if unpacked > most:
        raise InputError(
            f"{name} holds more than {most // 10**6:,} MB when unpacked, which is the limit. Cut it down to the job."
        )


def check_archive(path: Path) -> None:
    """A file that is no zip archive passes."""
    try:
        with zipfile.ZipFile(path) as archive:
            check_size(path, sum(member.file_size for member in archive.infolist()))
    except zipfile.BadZipFile:
        pass


def check_packed(path: Path, most: int) -> None:
    """For a file that is read as a stream. If it is packed, its start tells how much it unpacks to."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    unpackers: dict[bytes, Any] = {b"\x1f\x8b": zlib.decompressobj(31), b"BZh": bz2.BZ2Decompressor()}
    unpacker = next((unpacker for magic, unpacker in unpackers.items() if head.startswith(magic)), None)
    try:
        ratio = len(unpacker.decompress(head, _MOST_RATIO * _HEAD_BYTES)) / len(head) if unpacker else 1.0
    except (OSError, zlib.error):
        return  # the reader will say what is wrong with it
    if ratio >= _MOST_RATIO and len(head) == _HEAD_BYTES:
        raise InputError(f"{path} unpacks to over {_MOST_RATIO} times its size, which no real map does.")
    check_size(path, int(ratio * path.stat().st_size), most)
