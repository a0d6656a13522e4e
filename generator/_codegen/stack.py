"""NAME_STACK_BYTES: a bound on the stack of any call, from the C's text and with no compiler."""

import functools

from .scan import Function, Program

_WORD = 4
_FRAME = 16  # a return address, a frame pointer and alignment
#: Saved registers, values that the compiler spills, and its helpers for software arithmetic.
_ALLOWANCE = 384
#: An unrolled loop can turn a small array into scalars, and spill a second copy of them.
_UNROLLED = 256
_ALIGNMENT = 16


@functools.lru_cache(maxsize=128)
def stack_bound(text: str) -> int:
    """In bytes, for a header followed by its source.

    A compiler may inline a function, and so keep its arrays in the caller's frame while other
    functions run. So every array that a call can reach counts, and not just those on one chain of
    calls. Only functions marked noinline take turns. Scalars are mostly in registers, so only the
    chain with the most of them counts.
    """
    functions = Program(text).functions

    @functools.cache
    def callees(name: str) -> list[str]:
        return [each for each in functions[name].calls if each in functions]

    @functools.cache
    def inlined(name: str) -> frozenset[str]:
        """The functions that might share its frame."""
        others = (inlined(each) for each in callees(name) if not functions[each].noinline)
        return frozenset([name]).union(*others)

    @functools.cache
    def arrays(name: str) -> int:
        apart = {x for each in inlined(name) for x in callees(each) if functions[x].noinline}
        own = sum(_arrays(functions[each]) for each in inlined(name))
        return own + max(map(arrays, apart), default=0)

    @functools.cache
    def chain(name: str) -> int:
        return _FRAME + _scalars(functions[name]) + max(map(chain, callees(name)), default=0)

    bound = _ALLOWANCE + max(chain(x) + arrays(x) + min(arrays(x), _UNROLLED) for x in functions)
    return bound + -bound % _ALIGNMENT


def _scalars(function: Function) -> int:
    return sum(max(each.size, _WORD) for each in function.variables if each.scalar)


def _arrays(function: Function) -> int:
    return sum(each.size for each in function.variables if not each.scalar)
