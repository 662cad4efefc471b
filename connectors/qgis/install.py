"""Putting the plugin into a QGIS profile, or into a zip."""

import json
import os
import re
import sys
import zipfile
from importlib.resources import files
from pathlib import Path

from georoute import __version__
from georoute.common.errors import InputError
from georoute.common.files import check_output, saving

PLUGIN = "georoute_qgis"  # not georoute, which would hide the library from QGIS's Python console


def write_zip(path: Path) -> None:
    with saving(check_output(path, (".zip",))) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in _contents().items():
            archive.writestr(f"{PLUGIN}/{name}", text)


def install(profile: str) -> list[Path]:
    """Install and enable the plugin in a profile, given by name or folder. Returns the plugin's folders."""
    folders = []
    for home in _profile_folders(profile):
        folder = home / "python" / "plugins" / PLUGIN
        try:
            folder.mkdir(parents=True, exist_ok=True)
            (home / "QGIS").mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot write to {home}: {error.strerror}.") from error
        for name, text in _contents().items():
            with saving(folder / name) as draft:
                draft.write_text(text, encoding="utf-8")
        _enable(next((home / "QGIS").glob("QGIS?.ini"), home / "QGIS" / f"QGIS{4 if 'QGIS4' in home.parts else 3}.ini"))
        folders.append(folder)
    return folders


def _contents() -> dict[str, str]:
    sources = (file for file in files(__package__).joinpath("plugin").iterdir() if file.name.endswith((".py", ".txt")))
    contents = {file.name: file.read_text(encoding="utf-8") for file in sources}
    contents["LICENSE"] = contents.pop("LICENSE.txt")  # the name that QGIS's plugin repository looks for
    contents["metadata.txt"] += f"version={__version__}\n"
    return contents | {"command.json": json.dumps([sys.executable, "-m", "georoute"])}


def _profile_folders(profile: str) -> list[Path]:
    """That of each major version of QGIS that has one."""
    if re.search(r"[/\\]", profile):
        return [Path(profile).expanduser()]
    if custom := os.environ.get("QGIS_CUSTOM_CONFIG_PATH"):
        return [Path(custom, "profiles", profile)]
    usual = {"win32": os.environ.get("APPDATA"), "darwin": Path.home() / "Library/Application Support"}
    data = Path(usual.get(sys.platform) or os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")
    folders = [data / "QGIS" / f"QGIS{version}" / "profiles" / profile for version in (3, 4)]
    if not (found := [folder for folder in folders if folder.is_dir()]) and profile != "default":
        raise InputError(f"QGIS has no profile {profile!r} in {folders[0].parent}. Give its folder instead.")
    return found or folders[:1]


def _enable(settings: Path) -> None:
    """Only one line changes, since Qt's settings are not quite an INI file."""
    text = settings.read_bytes().decode("latin-1") if settings.exists() else ""
    newline = "\r\n" if "\r\n" in text else "\n"
    section, line = re.search(r"(?ms)^\[PythonPlugins\]\r?\n(.*?)(?=^\[|\Z)", text), f"{PLUGIN}=true{newline}"
    if section:
        others = re.sub(rf"(?m)^{PLUGIN}=.*\n?", "", section[1])
        text = text[: section.start(1)] + line + others + text[section.end(1) :]
    else:
        text += f"{newline}[PythonPlugins]{newline}{line}"
    with saving(settings) as draft:
        draft.write_bytes(text.encode("latin-1"))
