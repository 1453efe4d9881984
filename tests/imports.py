"""What a notebook or module imports from gaitbook, directly or not."""

import ast
import json
import re
from functools import cache
from pathlib import Path

SRC = Path(__file__).parents[1] / "src"
# The frame around every stage, like papermill itself: a change to it retrains nothing.
FRAME = {
    "gaitbook",
    "errors",
    "files",
    "names",
    "progress",
    "parallel",
    "spool",
    "params",
    "pipeline.lab",
    "pages.display",
}


def code_of(file):
    text = file.read_text(encoding="utf-8")
    if file.suffix == ".py":
        return text
    return "\n".join("".join(c["source"]) for c in json.loads(text)["cells"] if c["cell_type"] == "code")


def _file_of(module):
    base = SRC.joinpath(*module.split("."))
    for file in (base.with_suffix(".py"), base / "__init__.py"):
        if file.is_file() and re.search(r"(?m)^(def|class) ", code_of(file)):
            return file
    return None


@cache
def _offered_by(package):
    """The module behind each name that a package offers to notebooks."""
    file = SRC.joinpath(*package.split("."), "__init__.py")
    for node in ast.walk(ast.parse(code_of(file))) if file.is_file() else ():
        if isinstance(node, ast.keyword) and node.arg == "submod_attrs":
            modules = ast.literal_eval(node.value)
            return {name: f"{package}.{module}" for module, names in modules.items() for name in names}
    return {}


@cache
def names_used(file):
    """Pairs of a module or package of ours and a name from it, be it imported or written as `plots.figure`."""
    nodes = list(ast.walk(ast.parse(code_of(file))))
    used = set()
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("gaitbook"):
            used |= {(node.module, alias.name) for alias in node.names}
    packages = {name: f"gaitbook.{name}" for module, name in used if module == "gaitbook"} | {"gaitbook": "gaitbook"}
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in packages:
            used.add((packages[node.value.id], node.attr))
    return used


def imported(file, found=None):
    """Paths such as src/gaitbook/recording.py."""
    found = set() if found is None else found
    for module, name in names_used(file):
        if (module, name) == ("gaitbook", "analyze"):
            module = "gaitbook.analysis.analyze"
        for address in (module, f"{module}.{name}", _offered_by(module).get(name, module)):
            source = None if address.removeprefix("gaitbook.") in FRAME else _file_of(address)
            if source and (path := source.relative_to(SRC.parent).as_posix()) not in found:
                found.add(path)
                imported(source, found)
    return found


def params_read(notebook):
    """Keys as written, so that a notebook's own parameter shows as {model}."""
    return list(dict.fromkeys(re.findall(r'lab\.params\(f?"([^"]+)"\)', code_of(notebook))))
