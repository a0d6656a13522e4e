"""Where the result goes. Nothing that was on disk is ever lost."""

import filecmp
import itertools
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..._atomic import replacing
from ..._errors import GapmendError
from ..._files.arrays import Array
from ..._files.audio import CONTAINERS, Audio
from ..._files.source import Source
from ..._files.table.table import Table

_KINDS: dict[str, type[Source]] = {
    **dict.fromkeys(CONTAINERS, Audio),
    **dict.fromkeys((".csv", ".tsv", ".txt"), Table),
    ".npy": Array,
}
_NEVER_WRITTEN = "xlsx", "xls", "npz", "json", "parquet", "gz", "zip", "m4a", "edf", "bdf"
_USUAL = {Audio: ".wav", Table: ".csv", Array: ".npy"}


def check_output(target: Path, kind: type[Source], inputs: Iterable[Path]) -> None:
    suffix = target.suffix.lower()
    if _KINDS.get(suffix, kind) is not kind or suffix[1:] in _NEVER_WRITTEN:
        raise GapmendError(
            f"the output is the same kind of file as the input, so {target} would mislead; "
            f"end its name with {_USUAL[kind]}"
        )
    if target.exists() and any(each.exists() and target.samefile(each) for each in inputs):
        raise GapmendError(f"{target} is also an input; give the output another name")


@contextmanager
def keeping_old(target: Path, notes: list[str]) -> Iterator[Path]:
    """As `replacing`, but a file of that name with other contents is first copied aside."""
    backup = None
    try:
        with replacing(target) as draft:
            yield draft
            if target.exists() and target.stat().st_size and not filecmp.cmp(target, draft, False):
                names = (target.with_name(f"{target.name}.{n}.bak") for n in itertools.count(1))
                backup = next(name for name in names if not name.exists() and not name.is_symlink())
                with replacing(backup) as copy:
                    shutil.copy2(target, copy)
                notes.append(f"the earlier {target} is kept as {backup}")
    except GapmendError:
        if backup:  # the earlier file has not been replaced, so each try need not leave a copy
            with suppress(OSError):
                backup.chmod(0o600)
                backup.unlink()
        raise
