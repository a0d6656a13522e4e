"""Verifies the methods that were edited, and then records that their twins agree.

`make examples` runs this. gapmend/_engines/edits.py reads the record.
"""

import sys
import tempfile

import gapmend
from gapmend._engines import edits
from gapmend._spec import resolve
from support import EVERY_METHOD, ROOT

HEADING = """\
# The digests of each source's text and meaning, when the reference and the C last agreed.
# `make examples` writes this file.
"""
LINKS = {
    "the sender": gapmend.Spec(2, packet_size=8, interleave=4),
    "the player": gapmend.Spec(method="lms", order=1, packet_size=40, latency=2),
}

if __name__ == "__main__":
    for path in (ROOT / "c_out").glob("*/*.toml"):  # `generate` leaves an equal spec file as it is
        gapmend.Spec.load(path).save(path)
    for name, spec in (EVERY_METHOD | LINKS).items():
        if edits.edited_in(resolve(spec)):
            with tempfile.TemporaryDirectory() as folder:
                gapmend.generate(spec, folder)
                if not (result := gapmend.verify(folder, cflags="-O0")):
                    sys.exit(f"The C of {name} does not follow its reference.\n{result}")
    # With a blank line between rows, git merges changes to neighbouring ones.
    rows = (f"\n{name} {' '.join(pair)}\n" for name, pair in edits.digests().items())
    edits.RECORD.write_text(HEADING + "".join(rows), encoding="utf-8", newline="\n")
