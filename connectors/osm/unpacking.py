"""Taking an OSM file a piece at a time. A small file can unpack to more than fits in memory."""

import bz2
import gzip
import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from io import BufferedIOBase
from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple

import osmium

from georoute.common.errors import InputError
from georoute.common.limits import MOST_OSM_BYTES, check_size

Source = osmium.io.File | osmium.io.FileBuffer
_MAGIC = {b"\x1f\x8b": "osm.gz", b"BZh": "osm.bz2", b"\x00\x00": "pbf"}
_OPENERS: dict[str, Callable[[Path, Literal["rb"]], BufferedIOBase]] = {
    "osm": open,
    "osm.gz": gzip.open,
    "osm.bz2": bz2.open,
}
_PIECE_BYTES = 2**23
_HARMLESS_BYTES, _MOST_RATIO = 200 * 10**6, 200
_XML_ROAD = re.compile(rb"""["'](?:highway|ferry|shuttle_train)["']""")
# Field numbers in a PBF file's BlobHeader and Blob.
_DATA_SIZE, _RAW_SIZE = 3, 2


class Block(NamedTuple):
    end: int  # in the file
    unpacked: int


def layout(path: Path) -> str:
    with path.open("rb") as head:
        start = head.read(3)
    return next((name for magic, name in _MAGIC.items() if start.startswith(magic)), "osm")


def osmium_file(path: Path) -> osmium.io.File:
    # osmium hands a name that looks like a URL to curl; an absolute path never does.
    return osmium.io.File(str(path.resolve()), layout(path))


def pbf_blocks(path: Path) -> list[Block]:
    """The blocks up to any damage, which osmium will report. An XML file has none."""
    blocks, size = [], path.stat().st_size
    with path.open("rb") as file, suppress(IndexError, KeyError, OverflowError, OSError, ValueError):
        while file.tell() < size and (length := int.from_bytes(file.read(4), "big")) < 2**16:
            packed = _numbers(file, length)[_DATA_SIZE]
            unpacked = _numbers(file, packed).get(_RAW_SIZE, packed)
            blocks.append(Block(file.tell(), unpacked))
    _check_unpacked(path, sum(block.unpacked for block in blocks))
    return blocks


def pieces(path: Path, blocks: list[Block]) -> Iterator[Source]:
    """A PBF file as several small ones, each with its header block. Any other file comes whole."""
    if sum(block.unpacked for block in blocks) <= _PIECE_BYTES:
        yield osmium_file(path)
        return
    with path.open("rb") as file:
        header, unpacked = file.read(blocks[0].end), 0
        for block in blocks[1:-1]:
            unpacked += block.unpacked
            if unpacked >= _PIECE_BYTES:
                yield osmium.io.FileBuffer(header + file.read(block.end - file.tell()), "pbf")
                unpacked = 0
        yield osmium.io.FileBuffer(header + file.read(), "pbf")


def xml_road_points(path: Path) -> Iterator[int]:
    """How many road points each further piece of an XML file holds, found far sooner than by parsing it."""
    unpacked, begun_points, begun_is_road = 0, 0, False
    # osmium will report any damage.
    with _OPENERS[layout(path)](path, "rb") as file, suppress(OSError, EOFError, zlib.error):
        while text := file.read(_PIECE_BYTES) + file.readline(_PIECE_BYTES):
            unpacked += len(text)
            _check_unpacked(path, unpacked)
            points = 0
            for index, way in enumerate(text.split(b"</way>")):
                if index:
                    points += begun_points * begun_is_road
                    begun_points, begun_is_road = 0, False
                begun_points += way.count(b"<nd")
                begun_is_road |= bool(begun_points and _XML_ROAD.search(way, max(way.find(b"<nd"), 0)))
            yield points


def _check_unpacked(path: Path, unpacked: int) -> None:
    check_size(path, unpacked, MOST_OSM_BYTES)
    if unpacked > max(_HARMLESS_BYTES, _MOST_RATIO * path.stat().st_size):
        raise InputError(f"{path} unpacks to over {_MOST_RATIO} times its size, which no real map does.")


def _numbers(file: BinaryIO, length: int) -> dict[int, int]:
    """The numeric fields of the protobuf message that comes next. Its other fields are skipped."""
    numbers, end = {}, file.tell() + length
    while file.tell() < end:
        field, is_bytes = divmod(_varint(file), 8)
        numbers[field] = _varint(file)
        if is_bytes:
            file.seek(numbers.pop(field), os.SEEK_CUR)
    return numbers


def _varint(file: BinaryIO) -> int:
    number = 0
    for shift in range(0, 64, 7):
        byte = file.read(1)[0]
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number
