"""Writing files whole or not at all, and telling when one has changed."""

import hashlib
import os
import tempfile
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path, PureWindowsPath
from typing import Any

from georoute.common.errors import GeorouteError, InputError

PathLike = str | os.PathLike[str]
BUNDLED = Path(__file__).parents[1] / "data"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a draft's path; it takes the place of `path` only once the block has ended well."""
    path = path.resolve()
    draft = path.with_name(f".{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def saving(path: Path) -> Iterator[Path]:
    """`replacing` for a user's output, with errors that name it."""
    check_writable(path)
    try:
        with replacing(path) as draft:
            yield draft
    except OSError as error:
        raise GeorouteError(f"Cannot write {path}: {error.strerror or error}.") from error


def check_output(name: PathLike, endings: tuple[str, ...]) -> Path:
    path = Path(name).expanduser()
    if path.suffix.lower() not in endings:
        raise InputError(f"Cannot write {path}: the name must end in {' or '.join(endings)}.")
    check_writable(path)
    return path


def check_writable(path: Path) -> None:
    try:
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"Cannot write {path}: it is read-only.")
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error


def existing_file(name: PathLike) -> Path:
    path = Path(name).expanduser()
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file.")
        path.open("rb").close()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    return path


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def fingerprint(path: Path) -> str:
    """Changes when the file's content does. Hashing gigabytes is slow, so those go by their head and date."""
    whole_up_to = 128 * 2**20
    status = path.stat()
    with path.open("rb") as file:
        head = hashlib.sha256(file.read(whole_up_to)).hexdigest()
    return digest(head) if status.st_size <= whole_up_to else digest(head, status.st_size, status.st_mtime_ns)


def file_origin(path: Path) -> dict[str, str]:
    """What a plan keeps of a file, to find it again and tell whether it has changed."""
    return {"path": str(path.resolve()), "fingerprint": fingerprint(path)}


def find_again(origin: Mapping[str, Any], folder: Path | None, option: str) -> tuple[Path, list[str]]:
    """The file, and notes if it has moved or changed. A file that has moved is looked for in `folder`."""
    saved = Path(origin["path"])
    name = PureWindowsPath(origin["path"]).name  # which reads both kinds of slash
    if (BUNDLED / name).is_file() and fingerprint(BUNDLED / name) == origin.get("fingerprint"):
        return BUNDLED / name, []  # the demo's map, which moves with each installation
    found = [path for path in (saved, (folder or Path()) / name) if path.is_file()]
    if not found:
        raise InputError(f"{saved}, which the plan was made with, has moved or is gone. Give it again with {option}.")
    same = [path for path in found if fingerprint(existing_file(path)) == origin.get("fingerprint")]
    path = (same or found)[0]
    notes = [f"{saved} has moved, and {path} is used."] * (path != saved)
    return path, notes + [f"{path} has changed since the plan was made."] * (not same)


@cache
def source_digest(*packages: str) -> str:
    """Changes with the code of these georoute subpackages, so that their cached results go stale with it."""
    inside = Path(__file__).parents[1]
    folders = [inside / name if (inside / name).is_dir() else inside.parent / name for name in packages]
    assert all(folder.is_dir() for folder in folders), "a folder that has moved would leave stale results"
    return digest([path.read_bytes() for folder in folders for path in sorted(folder.rglob("*.py"))])
