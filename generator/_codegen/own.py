"""The C of a user's own method. Its template sees nothing of ours, and its names meet none."""

import functools
import re
import traceback

import jinja2

from .._errors import GapmendError
from .._methods.own import PYTHON, TEMPLATE, Own
from .._spec.validation import KEYWORDS
from .literals import literal
from .prefix import defined, renamed
from .stack import stack_bound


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
    return renamed(text, names, lambda name: f"{'OWN' if name.isupper() else 'own'}_{name}")


def _rendered(method: Own) -> str:
    environment = jinja2.Environment(
        loader=jinja2.DictLoader({}),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["literal"] = functools.partial(literal, method.precision)
    values = {name: x for name, x in vars(method.code.module).items() if name.isupper()}
    values |= {"real": method.real, "state_t": f"{method.name}_t"}
    try:
        text = environment.from_string(method.code.texts[1]).render(values)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [x.lineno for x in frames if re.fullmatch("<template>|<unknown>", x.filename)]
        where = f"{method.code.folder / TEMPLATE}{f', line {lines[-1]}' if lines else ''}"
        raise GapmendError(f"{where}: {type(error).__name__}: {error}") from None
    return text.strip("\n") + "\n"
