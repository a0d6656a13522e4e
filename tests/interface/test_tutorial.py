"""docs/how-to/prototype.md, followed from top to bottom in a copy of gapmend."""

import re
import shlex

import soundfile

from checkout import Checkout
from gapmend._signals import synthetic
from interface.test_docs import TUTORIAL, blocks
from support import needs_targets, needs_tools


def patch(checkout, diff):
    for name, hunk in re.findall(r"^--- (.*)\n((?:(?!---).*\n)+)", diff, re.M):
        lines = hunk.splitlines()
        old, new = ("\n".join(x[1:] for x in lines if x[0] != other) for other in "+-")
        checkout.edit(name, old, new)


@needs_targets
@needs_tools("cc")
def test_the_tutorial(tmp_path, quick_builds):
    checkout, tables = Checkout(tmp_path), []
    soundfile.write(tmp_path / "recording.wav", synthetic(2000), 8000)
    for language, code in blocks(TUTORIAL):
        if language == "python":
            (tmp_path / code.split()[1]).write_text(code)
        elif language == "diff":
            patch(checkout, code)
        for line in code.splitlines() if language == "sh" else ():
            done = checkout.python("-m", *shlex.split(line, comments=True))
            assert done.returncode == line.endswith("# fails"), (line, done.stdout, done.stderr)
            if "evaluate" in line:
                tables.append(done.stdout)

    def score(table, label):
        return re.search(rf"^.*{label}.* (-?\d+\.\d)\b", table, re.M)[1]

    function, mine, mine_edited, lattice_edited, in_c = tables
    assert float(score(function, "pchip")) > float(score(function, "hold last"))
    assert score(mine, "mine") != score(mine_edited, "mine")
    sensor = "(?:sensor|delay=11)"
    assert score(mine, sensor) == score(function, sensor)
    assert score(function, sensor) != score(lattice_edited, sensor) == score(in_c, sensor)
