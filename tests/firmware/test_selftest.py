"""The self-tests pass when the C is compiled rightly, and fail when a sign is wrong."""

import re

from firmware.tools import HERE, run, write_library
from gapmend._spec import resolve
from support import every_method, needs_tools

#: Statements whose sign may be wrong unnoticed, as patterns.
GUARDS = (r"size \+=",)  # only compared with a limit that a sound model is far from
ROBUST_ONLY = (
    r"state->variance \+=",  # only widens the gate after a run of outliers
    r".*(a\[[23]\]|[cw][23])",  # weighted by the zeros that pad the model to its order
)


def with_faults(spec, folder):
    """Whether the sound filter passes, and each += or -= with both verdicts on its negation."""
    source = write_library(spec, folder)
    sites = []

    def plant(match):
        if match[2] == "shortfall" or match[2].isdigit():  # a loop's count, which would never end
            return match[0]
        sites.append(match[0])
        return f"{match[1]} FAULT({len(sites) - 1}, {match[2]});"

    source.write_text(re.sub(r"(\S+ [+-]=) ([^;{]+);", plant, source.read_text()))
    flags = [f"-DSITES={len(sites)}", "-I", folder, "-include", HERE / "faults.h"]
    run("cc", "-ffp-contract=off", *flags, source, "-o", folder / "faults")
    passed = [word == b"passed" for word in run(folder / "faults").stdout.split()]
    verdicts = zip(sites, passed[2::2], passed[3::2], strict=True)
    compiled = run("cc", "-E", source).stdout.decode()  # without other cores' vector forms
    return all(passed[:2]), [x for n, x in enumerate(verdicts) if f"FAULT({n}," in compiled]


@needs_tools("cc")
@every_method
def test_passes_and_catches_wrong_signs(spec, tmp_path):
    passed, faults = with_faults(spec, tmp_path)
    missed = [site for site, exact, _ in faults if exact]
    caught, roughly = len(faults) - len(missed), sum(not tolerant for *_, tolerant in faults)
    print(f"of {len(faults)} wrong signs, {caught} caught, and {roughly} by the tolerant test")
    assert passed
    assert len(faults) > 10
    assert roughly >= 0.8 * caught
    if resolve(spec).bridges:  # one short signal takes only some of a concealer's paths
        assert caught >= 0.7 * len(faults)
        return

    excused = GUARDS + (ROBUST_ONLY if spec.method == "robust" else ())
    missed = [site for site in missed if not any(re.match(each, site) for each in excused)]
    last_stage = ["forward -= kb;"]  # its error, which these two methods do not use
    ignores_it = spec.method == "packet" or (spec.method == "lattice" and spec.noise)
    assert missed == (last_stage if ignores_it else [])
