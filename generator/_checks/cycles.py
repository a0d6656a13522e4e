"""The cycles that a run of machine code takes, with no wait states.

The tables for the Cortex-M0+, M3 and M4 follow the instruction timings in Arm's technical
reference manuals. Where a time depends on the operands, they take about the middle of its range.
"""

import functools
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import capstone


class Instruction(NamedTuple):
    name: str  # the mnemonic, without a width or a compressed form's prefix
    operands: str
    size: int


class Pipeline(NamedTuple):
    times: dict[str, int]  # by a pattern of names. The first match counts, and the rest take 1.
    refill: int  # what a taken branch adds
    overlaps: bool = False  # whether a load or store can share a cycle with its neighbour


_M0_PLUS = Pipeline({"(ldr|str).*|bl": 2}, refill=1)
_M3 = Pipeline(
    {"(ldr|str)d|tb[bh]": 3, "(ldr|str).*|ml[as]": 2, "[su]div": 7, "[su]mull": 4, "[su]mlal": 5},
    refill=2,
    overlaps=True,
)
_M4 = Pipeline(
    {
        "(ldr|str)d|tb[bh]": 3,
        "v?(ldr|str).*": 2,
        "[su]div": 7,
        # Only the Cortex-M7 has double precision. Arm gives no timings, so these are cautious.
        r"v(div|sqrt)\.f64": 32,
        r"v(n?ml[as]|fn?m[as])\.f64": 11,
        r"v(n?mul|add|sub)\.f64": 7,
        "v(div|sqrt).*": 14,
        "v(n?ml[as]|fn?m[as]).*": 3,
    },
    refill=2,
    overlaps=True,
)
# The Cortex-M7 loads beside other work, pipelines multiply-adds, and predicts its branches.
_M7 = Pipeline(_M4.times | {"v?(ldr|str).*": 1, "v(n?ml[as]|fn?m[as]).*": 2}, refill=1)
# A Helium instruction takes two cycles, of which one can overlap its neighbour's.
_M55 = _M4._replace(times={"helium": 2} | _M4.times)
# RISC-V leaves timing to the vendor. This is a plain in-order core with a bit-serial divider.
_RISC_V = Pipeline(
    {"f?l[bhw]u?(sp)?|mulh.*": 2, "(div|rem)u?": 33, "f(div|sqrt).*": 20, "f(n?m|add|sub).*": 2},
    refill=2,
)


class Timing(NamedTuple):
    """A core with no published timings is put between `low` and `high` times another's."""

    pipeline: Pipeline
    low: float = 1.0
    high: float = 1.0


TIMINGS = {
    "cortex-m0plus": Timing(_M0_PLUS),
    "cortex-m3": Timing(_M3),
    "cortex-m4f": Timing(_M4),
    "cortex-m7": Timing(_M7, 0.5, 1.1),  # it can issue two instructions at once
    "cortex-m33": Timing(_M4, 0.8, 1.1),
    "cortex-m55": Timing(_M55, 0.55, 1.1),
    "rv32imac": Timing(_RISC_V, 0.75, 1.2),
    "rv32imafc": Timing(_RISC_V, 0.75, 1.2),
}

_DIVISION = re.compile(r"[vf]div.*|[su]div|(div|rem)u?")
_LOAD = re.compile(r"ldr(s?[bh])?|vldr")
_STORE = re.compile(r"str[bh]?|vstr")
_LIST = re.compile(r"v?(push|pop|ldm|stm).*")
_FLOAT_ARITHMETIC = re.compile(r"v(add|sub|n?mul|n?ml[as]|fn?m[as]|div|sqrt|cvt).*")
_REGISTER = re.compile(r"\b(?:[rsd]\d+|s[blp]|fp|ip|lr|pc)\b")


def decode(code: bytes, arm: bool) -> Iterator[Instruction]:
    at = 0
    while at < len(code):
        wide = code[at + 1] >= 0xE8 if arm else code[at] & 3 == 3
        instruction = _instruction(code[at : at + (4 if wide else 2)], arm)
        at += instruction.size
        yield instruction


@functools.cache
def _instruction(code: bytes, arm: bool) -> Instruction:
    """Decoded alone, so that its name has no condition from an IT block before it."""
    if arm and _is_helium(code):
        return Instruction("helium", "", len(code))
    for _, _, name, operands in _decoder(arm).disasm_lite(code, 0):
        return Instruction(name.removeprefix("c.").removesuffix(".w"), operands, len(code))
    return Instruction("unknown", "", len(code))


def _is_helium(code: bytes) -> bool:
    """Capstone lacks it. It has the coprocessors' encodings, but for 9 to 11: those are the FPU."""
    return code[1] & 0xEC == 0xEC and (code[1] & 3 == 3 or code[3] & 0xF not in (9, 10, 11))


@functools.cache
def _decoder(arm: bool) -> Any:
    if arm:
        mode = capstone.CS_MODE_THUMB | capstone.CS_MODE_MCLASS | capstone.CS_MODE_V8
        return capstone.Cs(capstone.CS_ARCH_ARM, mode)
    return capstone.Cs(capstone.CS_ARCH_RISCV, capstone.CS_MODE_RISCV32 | capstone.CS_MODE_RISCVC)


def count_divisions(block: Sequence[Instruction]) -> int:
    return sum(bool(_DIVISION.fullmatch(each.name)) for each in block)


def count_cycles(block: Sequence[Instruction], pipeline: Pipeline) -> int:
    """For instructions that run in a row. A branch that is taken adds `pipeline.refill`."""
    total, before = 0, Instruction("", "", 0)
    for each in block:
        total += _alone(each, pipeline) + _waits_for_float(before, each)
        total -= pipeline.overlaps and _overlaps(before, each)
        before = each
    return total


def _alone(instruction: Instruction, pipeline: Pipeline) -> int:
    name, operands, _ = instruction
    if _LIST.fullmatch(name):
        return 1 + _words(operands.partition("{")[2])
    if name == "vmov" and operands.count(",") > 1:  # two core registers at once
        return 2
    time = next((time for names, time in pipeline.times.items() if re.fullmatch(names, name)), 1)
    return time + (name in ("vldr", "vstr") and operands.startswith("d"))


def _words(registers: str) -> int:
    return sum(2 if each[0] == "d" else 1 for each in _REGISTER.findall(registers))


def _overlaps(before: Instruction, access: Instruction) -> bool:
    """A load or store starts during the load before it, unless that one fetches its address.

    An integer store at a constant offset ends during the next instruction, and float stores in a
    row overlap each other.
    """
    if not (_LOAD.fullmatch(access.name) or _STORE.fullmatch(access.name)):
        return False
    address = _REGISTER.findall(access.operands.partition("[")[2])
    if (
        access.name.startswith("str") and len(address) == 1
    ) or access.name == before.name == "vstr":
        return True
    return bool(_LOAD.fullmatch(before.name)) and _result(before) not in address


def _waits_for_float(before: Instruction, user: Instruction) -> bool:
    if not _FLOAT_ARITHMETIC.fullmatch(before.name):
        return False
    registers = _REGISTER.findall(user.operands)
    only_writes_first = not re.match(r"v(str|cmp|n?ml|fn?m)", user.name)
    return _result(before) in registers[only_writes_first:]


def _result(instruction: Instruction) -> str:
    return instruction.operands.partition(",")[0]
