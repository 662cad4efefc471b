"""The zip archive round .xlsx and .xlsb files."""

import posixpath
from collections.abc import Iterator
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile


class Package:
    def __init__(self, path: Path, archive: ZipFile) -> None:
        self.path, self.archive = path, archive
        # Programs differ in the slashes and letter case of the parts' names.
        self.names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        self.workbook = self.links("")["officeDocument"]
        self.parts = self.links(self.workbook)

    def open(self, part: str) -> IO[bytes]:
        return self.archive.open(self.names[part])

    def links(self, part: str) -> dict[str, str]:
        """The parts that this one refers to, both by the link's id and by its type, such as styles."""
        folder, name = posixpath.split(part)
        found = {}
        for _, link in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
            target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/").lower()
            if target in self.names:
                found[link.attrib["Id"]] = found[posixpath.basename(link.attrib["Type"])] = target
        return found

    def elements(self, part: str | None, *tags: str) -> Iterator[tuple[str, Element]]:
        if part is not None:
            with self.open(part) as file:
                yield from elements(file, *tags)


def elements(file: IO[bytes], *tags: str) -> Iterator[tuple[str, Element]]:
    """Those with these tags, in any namespace. Each is emptied after use, so that memory stays small."""
    for _, element in iterparse(file):
        if (tag := element.tag.rpartition("}")[2]) in tags:
            yield tag, element
            element.clear()
