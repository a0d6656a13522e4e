"""Digests of what a source file means, which comments and layout do not change.

setup.py and the Makefile run this file too, so it imports only the standard library.
"""

import ast
import hashlib
import re
import sys
from collections.abc import Iterable
from pathlib import Path

_C_COMMENT = re.compile(r"/\*.*?\*/|\{#.*?#\}", re.DOTALL)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def meaning(path: Path) -> str:
    """Of a module's syntax tree, or of the words of a template or a .pxd file."""
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".py":
        return digest(repr(_plain(ast.parse(text, path))))
    if path.suffix == ".pxd":
        return digest(re.sub(r"\s*#.*", "", text).strip())
    return digest(" ".join(_C_COMMENT.sub(" ", text).split()))


def joined(meanings: Iterable[str]) -> str:
    return digest(" ".join(sorted(meanings)))


def _plain(node: object) -> object:
    """Without docstrings, or the empty fields by which versions of Python differ."""
    if isinstance(node, list):
        return [_plain(each) for each in node if not _is_docstring(each)]
    if isinstance(node, ast.AST):
        fields = {key: _plain(x) for key, x in ast.iter_fields(node) if x not in (None, [])}
        return type(node).__name__, sorted(fields.items())
    return node


def _is_docstring(node: object) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


if __name__ == "__main__":
    print(joined(meaning(Path(each)) for each in sys.argv[1:]))
