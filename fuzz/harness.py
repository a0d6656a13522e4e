"""From a spec to the files of a program that makes any sequence of calls."""

import re
from dataclasses import replace
from pathlib import Path

import jinja2

from gapmend import Spec
from gapmend._codegen import inputs, render
from gapmend._spec import resolve

_HERE = Path(__file__).parent
_STRUCT = re.compile(r"^typedef struct \{\n(.*?)^\} (\w+);", re.MULTILINE | re.DOTALL)
#: A member that is an array: the type of its elements, which may be a struct, and its name.
_ARRAY = re.compile(r"^    (struct \{[^}]*\}|\w[\w ]*) (\w+)(?:\[[^]]+\])+;", re.MULTILINE)
_SCALAR = re.compile(r"^    (\w+) (\w+);", re.MULTILINE)
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_HERE),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def program(spec: Spec) -> dict[str, str]:
    """main.c, and what it includes. gapmend.c is as generated, and gapmend.h gains fences."""
    spec = replace(spec, name="gapmend")
    files = render.library(spec)
    header = files["gapmend.h"]
    structs = {
        name: (_ARRAY.findall(body), _SCALAR.findall(body))
        for body, name in _STRUCT.findall(header)
    }
    fence = r"    FENCE(before_\2); \g<0> FENCE(after_\2);"
    context = inputs.common(resolve(spec)) | {"structs": structs}
    return files | {
        "gapmend.h": _STRUCT.sub(lambda struct: _ARRAY.sub(fence, struct[0]), header),
        "input.h": (_HERE / "input.h").read_text(),
        "main.c": _TEMPLATES.get_template("harness.c.j2").render(context),
    }
