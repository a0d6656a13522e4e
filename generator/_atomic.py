"""Files appear whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ._errors import GapmendError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a new, empty file beside `path`. It takes that name if the block succeeds."""
    target = path.resolve()  # write through a link, rather than replace it
    if target.exists() and not target.is_file():
        raise GapmendError(f"{path} is not a regular file; choose another name")
    draft = target.with_name(f".gapmend-{secrets.token_hex(6)}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.touch(exist_ok=False)
    except OSError as error:
        raise GapmendError(f"cannot write {path}: {error.strerror}; choose another place") from None
    try:
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: str | os.PathLike[str], text: str) -> None:
    with replacing(Path(path)) as draft:
        draft.write_bytes(text.encode())
