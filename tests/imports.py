"""What a notebook or module imports from gaitbook, directly or not."""

import ast
import json
import re
from pathlib import Path

SRC = Path(__file__).parents[1] / "src"
# The frame around every stage, like papermill itself: a change to it retrains nothing.
FRAME = {
    "errors",
    "files",
    "names",
    "progress",
    "parallel",
    "spool",
    "reports.lab",
    "reports.display",
    "reports.params",
}


def code_of(file):
    text = file.read_text(encoding="utf-8")
    if file.suffix == ".py":
        return text
    return "\n".join("".join(c["source"]) for c in json.loads(text)["cells"] if c["cell_type"] == "code")


def _file_of(module):
    base = SRC.joinpath(*module.split("."))
    for file in (base.with_suffix(".py"), base / "__init__.py"):
        if file.is_file() and len(ast.parse(code_of(file)).body) > 1:
            return file
    return None


def imported(file, found=None):
    """Paths such as src/gaitbook/recording.py."""
    found = set() if found is None else found
    for node in ast.walk(ast.parse(code_of(file))):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("gaitbook."):
            for name in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names)):
                module = None if name.removeprefix("gaitbook.") in FRAME else _file_of(name)
                if module and (path := module.relative_to(SRC.parent).as_posix()) not in found:
                    found.add(path)
                    imported(module, found)
    return found


def params_read(notebook):
    """Keys as written, so that a notebook's own parameter shows as {model}."""
    return list(dict.fromkeys(re.findall(r'lab\.params\(f?"([^"]+)"\)', code_of(notebook))))
