"""Generated files on disk: writing them, and finding them again."""

import os
import platform
import re
from pathlib import Path
from typing import NamedTuple

from .._atomic import write_text
from .._errors import GapmendError
from .._spec import Spec
from .._spec.storage import check_replaceable

_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[1-9]", re.IGNORECASE)


class Library(NamedTuple):
    """One generated filter, as it now is on disk."""

    spec: Spec
    header: Path
    source: Path

    def texts(self) -> dict[str, bytes]:
        return {path.name: path.read_bytes() for path in (self.header, self.source)}


def write(spec: Spec, directory: str | os.PathLike[str], files: dict[str, str]) -> list[Path]:
    """If a file there was not written by gapmend, nothing is written.

    A file that already has its text is left alone, so that no build sees it as new.
    """
    check_file_name(spec.name)
    planned = {Path(directory, name): text for name, text in files.items()}
    _check_no_other_copy(Path(directory), spec.name, planned)
    stored = Path(directory, f"{spec.name}.toml")
    to_write = dict(planned)
    if _holds(stored, spec):
        del to_write[stored]  # it may be the user's own, with their comments
    for path in to_write:
        check_replaceable(path)
    for path, text in to_write.items():
        if not _has_text(path, text):
            write_text(path, text)
    return list(planned)


def _check_no_other_copy(root: Path, name: str, planned: dict[Path, str]) -> None:
    """A package's build would go on using its old source, while `verify` checked the new one."""
    packaged = root / "src" / f"{name}.c"
    if packaged not in planned and packaged.is_file() and (root / f"{name}.toml").is_file():
        raise GapmendError(
            f"{root} holds {name} as a package, whose {packaged} would go stale;"
            " give the same --package (and --selftest) as before, or choose another folder"
        )


def check_file_name(name: str) -> None:
    stem = name.partition(".")[0]
    if platform.system() == "Windows" and _WINDOWS_DEVICE.fullmatch(stem):
        raise GapmendError(f"Windows keeps the name {stem!r} for a device; choose another name")


def _has_text(path: Path, text: str) -> bool:
    """Git may have given it Windows line ends."""
    return path.is_file() and path.read_bytes().replace(b"\r\n", b"\n") == text.encode()


def _holds(path: Path, spec: Spec) -> bool:
    try:
        return Spec.load(path) == spec
    except GapmendError:
        return False


def find_libraries(place: str | os.PathLike[str]) -> list[Library]:
    """Every filter generated into a folder, or the one that a spec file there describes."""
    path = Path(place)
    if not path.exists():
        raise GapmendError(f"{path} does not exist; run `gapmend generate -o {path}` first")
    found = []
    for stored in sorted(path.glob("*.toml")) if path.is_dir() else [path]:
        header, source = (_locate(stored.parent, stored.stem + end) for end in (".h", ".c"))
        if header and source:
            spec = Spec.load(stored)
            if spec.name != stored.stem:
                raise GapmendError(f"{stored} has name {spec.name!r}; generate it again")
            found.append(Library(spec, header, source))
    if not found:
        raise GapmendError(
            f"{path} holds no NAME.toml with its NAME.h and NAME.c; run `gapmend generate` first"
        )
    return found


def _locate(root: Path, name: str) -> Path | None:
    places = (root / folder / name for folder in ("", "src", "include"))
    return next((place for place in places if place.is_file()), None)
