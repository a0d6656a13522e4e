"""More cases for a user's method, which reach the sizes that it declares."""

import itertools
from collections.abc import Iterator

import numpy as np

from .._methods.own import Own
from .._signals import synthetic
from .._spec import Spec, resolve
from .cases import Case

_OUTAGE = 5000  # long enough for most fades and time-outs
_BETWEEN_GAPS = 40


def own_cases(spec: Spec) -> Iterator[Case]:
    method = resolve(spec)
    if not isinstance(method, Own):
        return
    scattered = np.random.default_rng(0).random(2 * method.memory + 1000) >= 0.1
    present = np.concatenate([scattered, np.zeros(_OUTAGE, bool), scattered[:500]])
    yield Case("a long run and an outage", synthetic(len(present)), present, False)
    if method.bridges:
        module = method.code.module
        pairs = list(itertools.product(_up_to(module.MAX_BRIDGED), _up_to(module.MAX_AHEAD)))
        gaps = (np.arange(count + _BETWEEN_GAPS) >= count for count, _ in pairs)
        present = np.concatenate([np.ones(method.memory, bool), *gaps])
        aheads = tuple(ahead for _, ahead in pairs)
        yield Case("bridges of each size", synthetic(len(present)), present, False, aheads)


def _up_to(limit: int) -> list[int]:
    return sorted({1, 2, limit // 2, limit, limit + 1} - {0})
