"""Shift-Tab in Jupyter has something to show for every function, class and method that a notebook uses."""

import inspect

from conftest import ROOT
from imports import names_used


def callables(path, value):
    """Our functions at this path: itself, and the public ones of a class or a module."""
    if inspect.isfunction(inspect.unwrap(value)) or inspect.ismethod(value):
        if value.__module__.startswith("gaitbook"):
            yield path, value
    elif inspect.isclass(value) or inspect.ismodule(value):
        if inspect.isclass(value) and not issubclass(value, Exception):
            yield path, value
        for name in vars(value):
            member = None if name.startswith("_") else getattr(value, name)
            is_own = inspect.isclass(value) or getattr(member, "__module__", None) == value.__name__
            if is_own and inspect.isroutine(member):
                yield from callables(f"{path}.{name}", member)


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
