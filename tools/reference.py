"""Write docs/python.md from the docstrings of the public names. A test says when it is out of date."""

import dataclasses
import inspect
from functools import cached_property
from pathlib import Path

import gaitbook
import gaitbook.datasets
import gaitbook.report
import gaitbook.review

PAGE = Path(__file__).parents[1] / "docs/python.md"
HEAD = """\
# Python reference

These names keep working in later releases. This page is made from their docstrings by `python tools/reference.py`.
"""
WORDS = {
    "LABELS": "What a page calls each measure of a recording, by its key.",
    "OUTCOMES": "The same for a study's outcomes.",
    "SOURCES": "What a page calls each source of a study's freezes.",
    "OF_THE_SHIPPED_FILES": "A sentence on which detector the tested figures are of.",
    "WHAT_A_TASK_COUNTS": "A few sentences on each task, by its name.",
}


def _signature(function: object) -> str:
    signature = inspect.signature(function)
    plain = [one.replace(annotation=one.empty) for name, one in signature.parameters.items() if name != "self"]
    return str(signature.replace(parameters=plain, return_annotation=signature.empty))


def _members(kind: type) -> list[str]:
    lines = []
    if dataclasses.is_dataclass(kind):
        fields = [f"`{field.name}`" for field in dataclasses.fields(kind) if not field.name.startswith("_")]
        lines.append(f"- Fields: {', '.join(fields)}.")
    for name, member in vars(kind).items():
        is_function = inspect.isfunction(member) or isinstance(member, classmethod)
        if not name.startswith("_") and (is_function or isinstance(member, property | cached_property)):
            call = _signature(getattr(kind, name)) if is_function else ""
            first_paragraph = " ".join(inspect.getdoc(member).split("\n\n")[0].split())
            lines.append(f"- `{name}{call}`: {first_paragraph}")
    return lines


def reference() -> str:
    """The page, as Markdown."""
    parts = [HEAD]
    for module in (gaitbook, gaitbook.datasets, gaitbook.review):
        values = {name: getattr(module, name) for name in module.__all__ if name != "datasets"}
        for name in sorted(values, key=lambda name: inspect.isclass(values[name])):
            value = values[name]
            parts.append(f"## `{module.__name__}.{name}`\n")
            if not inspect.isclass(value):
                parts.append(f"`{name}{_signature(value)}`\n")
            parts.append(f"{inspect.getdoc(value)}\n")
            if inspect.isclass(value) and _members(value):
                parts.append("\n".join(_members(value)) + "\n")
    parts.append("## `gaitbook.report`\n")
    parts.append("The `report.ipynb` beside a result, a diary, a comparison or a study is written with these.\n")
    for name in gaitbook.report.__all__:
        value = getattr(gaitbook.report, name)
        if callable(value):
            parts.append(f"- `gaitbook.report.{name}{_signature(value)}`: {inspect.getdoc(value).splitlines()[0]}")
        else:
            parts.append(f"- `gaitbook.report.{name}`: {WORDS[name]}")
    return "\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")
