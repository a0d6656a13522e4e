"""A copy of gapmend that a test can edit and run, as a user does in a checkout."""

import os
import shutil
import subprocess
import sys

from support import ROOT

#: Where each folder installs to, inside the package.
PLACES = {"generator": "", "python_ref": "reference", "templates": "templates", "c_out": "c_out"}


class Checkout:
    def __init__(self, folder, compiled=True):
        self.folder, self._site = folder, folder / "site"
        skip = shutil.ignore_patterns(*([] if compiled else ["*.so", "*.pyd"]))
        for source, place in PLACES.items():
            shutil.copytree(ROOT / source, self._site / "gapmend" / place, ignore=skip)

    def edit(self, name, old, new):
        """`name` is a path in the checkout, or else in the folder."""
        top, _, rest = name.partition("/")
        path = self._site / "gapmend" / PLACES[top] / rest if top in PLACES else self.folder / name
        text = path.read_text(encoding="utf-8")
        assert text.count(old) == 1, (name, old)
        path.write_text(text.replace(old, new), encoding="utf-8")

    def python(self, *words):
        return subprocess.run(
            [sys.executable, *words],
            env=os.environ | {"PYTHONPATH": str(self._site)},
            cwd=self.folder,
            capture_output=True,
            text=True,
        )
