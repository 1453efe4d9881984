"""The arguments of what a release's notebooks import.

    python tests/signatures.py tests/released/<commit>

writes signatures.json there, from notebook_imports.txt and the gaitbook that is installed.
"""

import inspect
import json
import sys
from pathlib import Path


def imported_by(release):
    """Each name that the release's notebooks import, by its dotted path."""
    found = {}
    for line in (release / "notebook_imports.txt").read_text().splitlines():
        _, module, _, name = line.split()
        namespace = {}
        exec(line, namespace)
        found[f"{module}.{name}"] = namespace[name]
    return found


def arguments(function):
    """Each argument's name, its kind, and whether it has a default."""
    parameters = inspect.signature(function).parameters.values()
    return [[one.name, one.kind.name, one.default is not one.empty] for one in parameters]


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


def signatures(release):
    found = {}
    for path, value in imported_by(release).items():
        found |= {name: arguments(function) for name, function in callables(path, value)}
    return found


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    lines = [f"{json.dumps(name)}: {json.dumps(own)}" for name, own in signatures(folder).items()]
    (folder / "signatures.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
