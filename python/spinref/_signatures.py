"""Spells out a command's keywords: for help() when it is imported, and for type checkers when it is built."""
from __future__ import annotations

import ast
import inspect
import itertools
import textwrap
from collections.abc import Callable
from inspect import Parameter
from types import ModuleType
from typing import Any, TypeVar

from ._settings import keywords, observables

Function = TypeVar("Function", bound=Callable[..., Any])

VALUES_HELP = """\
A setting is a number, a string as on the command line, a list or array, or {value: weight}.
A float stands for the decimal that you typed, so 0.1 is 1/10. Write a third as Fraction(1, 3) or "1/3".
`progress` is True or False for a bar, or a function that takes the finished part of the current pass.
By default a long job shows a bar in a terminal or a notebook."""


class _Annotation(str):
    """Shows without quotes."""

    def __repr__(self) -> str:
        return str(self)


def takes_settings_of(command: str, arrays: bool = False) -> Callable[[Function], Function]:
    """Lists what the function takes in its **settings, in its signature and its help."""
    def decorate(function: Function) -> Function:
        known = keywords(command).values()
        added = {name + ending: "Array" for name in observables() for ending in ("", "_err") if arrays}
        added.update({keyword.python_name: keyword.annotation for keyword in known})
        signature = inspect.signature(function)
        own = [parameter.replace(annotation=_Annotation(parameter.annotation))
               for parameter in signature.parameters.values() if parameter.kind != Parameter.VAR_KEYWORD]
        more = [Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=_Annotation(annotation))
                for name, annotation in added.items() if name not in signature.parameters]
        setattr(function, "__signature__", inspect.Signature(
            own + more, return_annotation=_Annotation(signature.return_annotation)))
        sections = ["\n".join([f"{title}:", *(keyword.describe() for keyword in section)])
                    for title, section in itertools.groupby(known, lambda keyword: keyword.section)]
        function.__doc__ = "\n\n".join([inspect.getdoc(function) or "", VALUES_HELP, *sections])
        return function
    return decorate


def stub(module: ModuleType) -> str:
    """The text of a .pyi file with the module's imports and its public functions."""
    parts = []
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, (ast.Import, ast.ImportFrom, ast.Assign)):
            parts.append(ast.unparse(node))
        elif isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
            function = getattr(module, node.name)
            help_text = textwrap.indent(f'r"""{inspect.getdoc(function)}\n"""', "    ")
            parts.append(f"\ndef {node.name}{inspect.signature(function)}:\n{help_text}")
    return "\n".join(parts) + "\n"
