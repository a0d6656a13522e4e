"""The C of a user's own method. Its template sees nothing of ours, and its names meet none."""

import functools
import re
import traceback
from collections.abc import Iterator

import jinja2
import numpy as np

from .._errors import GapmendError
from .._methods.own import PYTHON, TEMPLATE, Own
from .._spec.validation import KEYWORDS
from .literals import literal
from .prefix import defined, renamed
from .scan import file_scope, uncommented
from .stack import stack_bound

#: Every compiler has these, and they declare no function.
_HEADERS = "<stdbool.h>", "<stddef.h>", "<stdint.h>", "<float.h>", "<limits.h>"
_NOT_A_CALL = re.compile(r"defined|U?INT\d+_C|elif")
_CALL = re.compile(r"\b([A-Za-z_]\w*)\s*\(")


def own_code(method: Own) -> str:
    """With `own_` before each name that it defines."""
    code, path = method.code, method.code.folder / TEMPLATE
    if taken := [name for name in code.state if name in KEYWORDS]:
        raise GapmendError(
            f"{code.folder / PYTHON}: {taken[0]}, in STATE, is a keyword of C or C++"
        )
    text = _rendered(method)
    try:
        names = defined(text)
        stack_bound(f"{text}\nvoid any(void) {{}}")
    except RecursionError:
        raise GapmendError(f"{path}: recursion has no bound on its stack; use a loop") from None
    except (ValueError, LookupError, SyntaxError, ArithmeticError) as error:
        cause = str(error) if isinstance(error, ValueError) else "a bracket or a ; may be missing"
        raise GapmendError(f"{path}: cannot read its C to bound the stack: {cause}") from None
    for function in "init", "step", *["bridge"] * method.bridges:
        if function not in names:
            raise GapmendError(f"{path} needs a static function {function}, as {PYTHON} has one")
    if "bridge" in names and not method.bridges:
        raise GapmendError(f"{path} has a function bridge, and {PYTHON} has none")
    if breach := next(_breaches(uncommented(text), names), None):
        raise GapmendError(f"{path}: {breach}")
    return renamed(text, names, lambda name: f"{'OWN' if name.isupper() else 'own'}_{name}")


def _breaches(text: str, names: frozenset[str]) -> Iterator[str]:
    """What `verify` could pass, though it breaks what the generated header promises.

    Whatever is accepted here must be accepted in every later release.
    """
    for header in re.findall(r"#\s*include\s*(\S+)", text):
        if header not in _HEADERS:
            yield f"it includes {header}, and can use no library; it may use {', '.join(_HEADERS)}"
    if re.search(r"\(\s*\*[\w\s\[\]]*\)\s*\(", text):
        yield "a pointer to a function leaves the stack with no bound; call the function by name"
    for item in file_scope(text):
        if not {"static", "typedef"} & set(item) and item[0] not in ("enum", ";"):
            start = re.split(r" [(\[{=;]", " ".join(item))[0]
            yield f"`{start}` is not static, so it would clash with another filter's; make it so"
    for declared in re.findall(r"\bstatic\b([^;={(\[]*)[;={\[]", text):
        if "const" not in declared.rpartition("*")[2].split():
            yield (
                f"every channel would share `static {' '.join(declared.split())}`;"
                " make it const, or a member of STATE"
            )
    for name in _CALL.findall(text):
        if name not in names and name not in KEYWORDS and not _NOT_A_CALL.fullmatch(name):
            yield f"it calls {name}, and can use no library; write that as a static function"
    macros = dict(re.findall(r"#\s*define\s+(\w+)(.*)", text))
    for name, body in macros.items():
        if ";" in body or names.difference(macros).intersection(_CALL.findall(body)):
            yield f"the macro {name} hides a call or a statement from the bound on the stack"
        if re.fullmatch(r"(?:\s*\b(?:float|double|int|long|\w+_t))+\s*", body):
            yield f"the macro {name} hides a type from the bound on the stack; use a typedef"
    if found := re.search(r"(?:->|\.)\s*(gap_)\b", text):
        yield f"{found[1]} is not a member of STATE"


def _literal(precision: str, value: float) -> str:
    """In brackets if it is negative, so that it can follow a minus."""
    if not abs(value) <= float(np.finfo(precision).max):
        raise ValueError(f"{value} is not a finite number in {precision}")
    text = literal(precision, value)
    return f"({text})" if text.startswith("-") else text


def _rendered(method: Own) -> str:
    environment = jinja2.Environment(
        loader=jinja2.DictLoader({}),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["literal"] = functools.partial(_literal, method.precision)
    values = {name: x for name, x in vars(method.code.module).items() if name.isupper()}
    values |= {name: x.tolist() for name, x in values.items() if isinstance(x, np.ndarray)}
    values |= {"real": method.real, "state_t": f"{method.name}_t"}
    try:
        text = environment.from_string(method.code.texts[1]).render(values)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [x.lineno for x in frames if re.fullmatch("<template>|<unknown>", x.filename)]
        where = f"{method.code.folder / TEMPLATE}{f', line {lines[-1]}' if lines else ''}"
        raise GapmendError(f"{where}: {type(error).__name__}: {error}") from None
    return text.strip("\n") + "\n"
