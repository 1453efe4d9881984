"""The stages of dvc.yaml, as far as pages and progress need them: their order, pages, inputs and outputs."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from gaitbook.files import read_yaml

INDEX = "reports/index.html"
EXECUTED = "data/notebooks"
"""The folder of executed notebooks, which mirrors reports/."""
_PLACEHOLDER = re.compile(r"\$\{([\w.]+)\}")
Scope = dict[str, Any]
"""What a `${placeholder}` may name: the parameters, and in a loop `key` and `item`."""


@dataclass(frozen=True)
class Stage:
    """One run of one notebook. Paths are from the top of the project, with forward slashes."""

    page: str
    """Empty for a stage that only fits or prepares. A later stage makes the page."""
    deps: tuple[str, ...]
    outs: tuple[str, ...]
    name: str = ""
    """As DVC calls it, such as `activity_train@unoriented`."""
    command: str = ""

    @property
    def study(self) -> str:
        """The folder of its page, or else of its notebook, such as `activity`."""
        return PurePosixPath(self.page or self.deps[0]).parent.name

    @property
    def label(self) -> str:
        """Its page's name in words, such as "train unoriented"."""
        return PurePosixPath(self.page).stem.replace("_", " ")

    def makes(self, path: str) -> bool:
        """Whether the path is, holds or lies in one of its outputs."""
        return any(path == out or path.startswith(f"{out}/") or out.startswith(f"{path}/") for out in self.outs)

    def reads(self, other: "Stage") -> bool:
        """Whether the other makes one of its inputs."""
        return any(other.makes(dep) for dep in self.deps)


def executed_notebook(page: str) -> str:
    """Where the notebook behind a page is kept: data/notebooks/a/b.ipynb for reports/a/b.html."""
    return EXECUTED + page.removeprefix("reports").removesuffix(".html") + ".ipynb"


def _page_among(outs: tuple[str, ...]) -> str:
    for out in outs:
        if out.startswith(f"{EXECUTED}/"):
            return "reports" + out.removeprefix(EXECUTED).removesuffix(".ipynb") + ".html"
        # A project that an earlier gaitbook laid out lists the page itself.
        if out.endswith(".html"):
            return out
    return ""


def _look_up(key: str, scope: Scope) -> Any:
    value: Any = scope
    for part in key.split("."):
        value = value[part]
    return value


def _items(loop: Any, params: Scope) -> Any:
    """What a loop runs over: it is written out, or it is a placeholder."""
    if isinstance(loop, str):
        return _look_up(loop.removeprefix("${").removesuffix("}"), params)
    return loop


def _runs(name: str, stage: dict[str, Any], params: Scope) -> Iterator[tuple[str, Scope]]:
    """DVC's name and the scope of each stage that one entry of dvc.yaml makes."""
    if "foreach" in stage:
        items = _items(stage["foreach"], params)
        for key in items:
            item = items[key] if isinstance(items, dict) else key
            yield f"{name}@{key}", {**params, "key": key, "item": item}
    elif "matrix" in stage:
        axes = {axis: _items(loop, params) for axis, loop in stage["matrix"].items()}
        for values in itertools.product(*axes.values()):
            key = "-".join(map(str, values))
            yield f"{name}@{key}", {**params, "key": key, "item": dict(zip(axes, values, strict=True))}
    else:
        yield name, params


def _paths(entries: list[Any], scope: Scope) -> tuple[str, ...]:
    paths = []
    for entry in entries:
        # An entry with options is a mapping from its path to them.
        path = entry if isinstance(entry, str) else next(iter(entry))
        paths.append(_PLACEHOLDER.sub(lambda placeholder: str(_look_up(placeholder[1], scope)), path))
    return tuple(paths)


def every_stage(root: Path) -> list[Stage]:
    """Every stage that runs a notebook, in the order of the dvc.yaml in `root`.

    Importing DVC for this would add a second to each stage.
    """
    params = read_yaml(root / "params.yaml")
    pipeline = read_yaml(root / "dvc.yaml")
    found = []
    for entry_name, entry in pipeline["stages"].items():
        body = entry.get("do", entry)
        for name, scope in _runs(entry_name, entry, params):
            outs = _paths(body.get("outs", []), scope)
            page = _page_among(outs)
            if page or "gaitbook stage " in body["cmd"]:
                (command,) = _paths([str(body["cmd"])], scope)
                found.append(Stage(page, _paths(body.get("deps", []), scope), outs, name, command))
    return found


def stages(root: Path) -> list[Stage]:
    """Those of `every_stage` that leave a page."""
    return [stage for stage in every_stage(root) if stage.page]
