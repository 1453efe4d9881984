"""Shift-Tab in Jupyter has something to show for every function, class and method that a notebook uses."""

import inspect

from conftest import ROOT
from imports import names_used
from signatures import callables


def test_what_notebooks_use_is_documented():
    found = {}
    for notebook in ROOT.glob("notebooks/**/[!.]*.ipynb"):
        for module, name in names_used(notebook):
            namespace = {}
            exec(f"from {module} import {name}", namespace)
            found |= callables(f"{module}.{name}", namespace[name])
    assert len(found) > 100
    silent = []
    for name, value in found.items():
        # A dataclass without a docstring is given its signature as one.
        if not inspect.getdoc(value) or value.__doc__.startswith(f"{value.__name__}("):
            silent.append(name)
    assert not silent
