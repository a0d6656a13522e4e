"""Files appear whole or not at all."""

import errno
import os
import secrets
import shutil
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ._errors import GapmendError

_PATIENCE = 0.05, 0.1, 0.25, 0.6  # seconds; on Windows, a virus scanner holds a new file briefly
_NO_ROOM = errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a new, empty file beside `path`. It takes that name if the block succeeds."""
    target = path.resolve()  # write through a link, rather than replace it
    if target.exists() and not target.is_file():
        raise GapmendError(f"{path} is not a regular file; choose another name")
    draft = target.with_name(f".gapmend-{secrets.token_hex(6)}{target.suffix}")
    try:
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            draft.touch(exist_ok=False)
        except OSError as error:
            raise GapmendError(
                f"cannot write {path}: {error.strerror}; choose another place"
            ) from None
        with naming_faults(path):
            yield draft
        if target.exists():
            with suppress(OSError):  # a memory card has no modes
                shutil.copymode(target, draft)
        _move(draft, target, path)
    finally:
        with suppress(OSError):  # there is none, once it has been moved
            draft.chmod(stat.S_IREAD | stat.S_IWRITE)  # Windows does not delete a read-only file
        with suppress(OSError):
            draft.unlink()


@contextmanager
def naming_faults(path: Path, cure: str = "make room, or choose another place") -> Iterator[None]:
    """The system's error for a full disk does not say what was being written."""
    try:
        yield
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        raise GapmendError(f"cannot write {path}: {error.strerror}; {cure}") from None


def _move(draft: Path, target: Path, path: Path) -> None:
    """Windows does not replace a file that is open or read-only."""
    for pause in (*_PATIENCE, None):
        try:
            draft.replace(target)
            return
        except PermissionError:
            if target.exists() and not target.stat().st_mode & stat.S_IWRITE:
                raise GapmendError(
                    f"cannot replace {path}, which is read-only; allow writing to it, or choose "
                    "another name"
                ) from None
            if pause:
                time.sleep(pause)
    raise GapmendError(
        f"cannot replace {path}, which is protected or open in another program; close it, or "
        "choose another name"
    )


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(Path(path)) as draft:
        draft.write_bytes(text.encode())
