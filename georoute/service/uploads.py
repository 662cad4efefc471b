"""Files that users send. Only formats that cannot name another file or a server are taken.

So nothing here reaches GDAL, which goes by a file's content, and has formats that do.
"""

import hashlib
import io
import json
import re
import shutil
import zipfile
import zlib
from pathlib import Path, PureWindowsPath

from georoute.common.files import BUNDLED, replacing
from georoute.connectors.tables.text_file import decode
from georoute.service.limits import Limits, Refusal
from georoute.service.store import Store

ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".geojson", ".json")
DEMO_STOPS = BUNDLED / "helsinki-stops.csv"
_BUNDLED = {"demo": DEMO_STOPS, "demo-addresses": BUNDLED / "helsinki-addresses.csv"}
# Other ways to give a CRS can name a file of grids or definitions.
CRS_CODE = r"(?i)^\s*(urn:ogc:def:crs:)?((EPSG|ESRI|OGC):([\d.]*:)?)?(\d{1,6}|CRS84)\s*$"


class Uploads:
    def __init__(self, folder: Path, limits: Limits) -> None:
        self._folder, self._limits = folder, limits
        self._kept: Store[Path] = Store(
            limits.kept_files, limits.kept_hours, on_drop=lambda path: shutil.rmtree(path.parent, ignore_errors=True)
        )

    def add(self, name: str, content: bytes) -> Path:
        """The file's id is the name of its folder."""
        name = _plain_name(name)
        if content.startswith(b"\x1f\x8b"):
            raise Refusal(415, f"{name} is packed with gzip. Unpack it first.")
        if content.startswith(b"PK") and zipfile.is_zipfile(io.BytesIO(content)):
            self._check_archive(name, content)
        if name.endswith("json"):
            _check_geojson(name, content)
        path = self._folder / hashlib.sha256(f"{name}/".encode() + content).hexdigest()[:32] / name
        path.parent.mkdir(exist_ok=True)
        with replacing(path) as draft:
            draft.write_bytes(content)
        self._kept.put(path.parent.name, path)
        return path

    def path(self, key: str) -> Path:
        if path := _BUNDLED.get(key) or self._kept.get(key):
            return path
        raise Refusal(404, "The server has no such file. It may have been dropped, so upload it again.")

    def drop_old(self) -> None:
        self._kept.drop_old()

    def _check_archive(self, name: str, content: bytes) -> None:
        """By unpacking it, since the sizes that it states may be false."""
        most = left = self._limits.unpacked_bytes
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                for member in archive.infolist():
                    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                        raise zipfile.BadZipFile  # no workbook uses others, which Python unpacks without a bound
                    member.file_size = 2 * most
                    with archive.open(member) as file:
                        while part := file.read(2**20):
                            if (left := left - len(part)) < 0:
                                limit = f"this server's limit of {most / 10**6:g} MB"
                                raise Refusal(413, f"{name} unpacks to more than {limit}.")
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
            raise Refusal(400, f"{name} is damaged, locked with a password, or not a workbook.") from None


def _plain_name(given: str) -> str:
    path = PureWindowsPath(given)  # which reads both kinds of slash
    if path.suffix.lower() not in ENDINGS:
        raise Refusal(415, f"The server reads files that end in {', '.join(ENDINGS)}. Save the table as one of those.")
    stem = re.sub(r"[^\w ()+,-]", "_", path.stem)[:60].strip()
    return ("_" * PureWindowsPath(stem).is_reserved() + stem or "stops") + path.suffix.lower()


def _check_geojson(name: str, content: bytes) -> None:
    try:
        document = json.loads(decode(content, name)[0])
        crs = document.get("crs") if isinstance(document, dict) else None
        named = (crs or {}).get("properties", {}).get("name")
    except (ValueError, RecursionError, AttributeError):
        raise Refusal(400, f"{name} is cut short, damaged or not JSON.") from None
    if named is not None and not re.match(CRS_CODE, str(named)):
        raise Refusal(400, f"{name} must give its CRS by a code, such as EPSG:32632.")
