"""Shift-Tab in Jupyter has something to show for every function, class and method that a notebook imports."""

import ast
import inspect

from conftest import ROOT
from imports import code_of
from signatures import callables


def test_what_notebooks_import_is_documented():
    found = {}
    for notebook in ROOT.glob("notebooks/**/[!.]*.ipynb"):
        for node in ast.walk(ast.parse(code_of(notebook))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("gaitbook"):
                namespace = {}
                exec(ast.unparse(node), namespace)
                for alias in node.names:
                    found |= callables(f"{node.module}.{alias.name}", namespace[alias.asname or alias.name])
    assert len(found) > 100
    silent = []
    for name, value in found.items():
        # A dataclass without a docstring is given its signature as one.
        if not inspect.getdoc(value) or value.__doc__.startswith(f"{value.__name__}("):
            silent.append(name)
    assert not silent
