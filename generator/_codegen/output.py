"""Generated files on disk: writing them, and finding them again."""

import os
import platform
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from .._atomic import replacing
from .._errors import GapmendError
from .._spec import Spec
from .._spec.storage import check_replaceable, is_generated

_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[1-9]", re.IGNORECASE)
#: The folders of the header and of the source: in most packages, in Arduino's, and with none.
_LAYOUTS = (("include", "src"), ("src", "src"), ("", ""))


class Library(NamedTuple):
    """One generated filter, as it now is on disk."""

    spec: Spec
    header: Path
    source: Path

    def texts(self) -> dict[str, bytes]:
        return {path.name: path.read_bytes() for path in (self.header, self.source)}


def write(
    spec: Spec, directory: str | os.PathLike[str], files: Mapping[str, str | bytes]
) -> list[Path]:
    """If a file there was not written by gapmend, nothing is written.

    A file that already has its text is left alone, so that no build sees it as new.
    """
    check_file_name(spec.name)
    planned = {
        Path(directory, name): x.encode() if isinstance(x, str) else x for name, x in files.items()
    }
    _check_no_other_copy(Path(directory), spec.name, planned)
    stored = Path(directory, f"{spec.name}.toml")
    to_write = _other_copies(Path(directory), spec.name, planned) | planned
    if _holds(stored, spec):
        del to_write[stored]  # it may be the user's own, with their comments
    for path in to_write:
        check_replaceable(path)
    for path, content in to_write.items():
        if not _has(path, content):
            with replacing(path) as draft:
                draft.write_bytes(content)
    return list(planned)


def _other_copies(root: Path, name: str, planned: dict[Path, bytes]) -> dict[Path, bytes]:
    """What an earlier layout left in the folder gets the new text too: a build may still use it."""
    places = [path for layout in _places(root, name) for path in layout]
    texts = {path.name: planned[path] for path in places if path in planned}
    return {path: texts[path.name] for path in places if path.name in texts and is_generated(path)}


def _check_no_other_copy(root: Path, name: str, planned: dict[Path, bytes]) -> None:
    """A package's example and manifests were written for the old spec."""
    packaged = root / "src" / f"{name}.c"
    if packaged not in planned and is_generated(packaged) and (root / f"{name}.toml").is_file():
        raise GapmendError(
            f"{root} holds {name} as a package, whose {packaged} would go stale;"
            " give the same --package (and --selftest) as before, or choose another folder"
        )


def check_file_name(name: str) -> None:
    stem = name.partition(".")[0]
    if platform.system() == "Windows" and _WINDOWS_DEVICE.fullmatch(stem):
        raise GapmendError(f"Windows keeps the name {stem!r} for a device; choose another name")


def _has(path: Path, content: bytes) -> bool:
    """Git may have given a text Windows line ends."""
    there = path.read_bytes() if path.is_file() else None
    return there is not None and content in (there, there.replace(b"\r\n", b"\n"))


def _holds(path: Path, spec: Spec) -> bool:
    try:
        return Spec.load(path) == spec
    except GapmendError:
        return False


def find_libraries(place: str | os.PathLike[str], every_copy: bool = False) -> list[Library]:
    """Every filter generated into a folder, or the one that a spec file there describes.

    A folder can hold a filter in several layouts. This gives the package's copy, which is the
    latest, and with `every_copy` also each other one whose text differs.
    """
    path = Path(place)
    if not path.exists():
        raise GapmendError(f"{path} does not exist; run `gapmend generate -o {path}` first")
    found = []
    for stored in sorted(path.glob("*.toml")) if path.is_dir() else [path]:
        if copies := _copies(stored.parent, stored.stem):
            spec = Spec.load(stored)
            if spec.name != stored.stem:
                raise GapmendError(f"{stored} has name {spec.name!r}; generate it again")
            found += [Library(spec, *each) for each in (copies if every_copy else copies[:1])]
    if not found:
        raise GapmendError(
            f"{path} holds no NAME.toml with its NAME.h and NAME.c; run `gapmend generate` first"
        )
    return found


def _places(root: Path, name: str) -> list[tuple[Path, Path]]:
    return [(root / h / f"{name}.h", root / c / f"{name}.c") for h, c in _LAYOUTS]


def _copies(root: Path, name: str) -> list[tuple[Path, Path]]:
    """Each header and source that a build could take together. A user's own pair is passed over."""
    pairs = [pair for pair in _places(root, name) if all(map(Path.is_file, pair))]
    distinct: dict[tuple[bytes, ...], tuple[Path, Path]] = {}
    for pair in [pair for pair in pairs if any(map(is_generated, pair))] or pairs:
        distinct.setdefault(tuple(map(Path.read_bytes, pair)), pair)
    return list(distinct.values())
