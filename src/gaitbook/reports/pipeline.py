"""The stages of dvc.yaml, as far as pages need them: their order, pages, inputs and outputs."""

import itertools
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from pathlib import Path, PurePosixPath
from typing import Any

import yaml

INDEX = "reports/index.html"
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PLACEHOLDER = re.compile(r"\$\{([\w.]+)\}")


@dataclass(frozen=True)
class Stage:
    page: str
    deps: tuple[str, ...]
    outs: tuple[str, ...]

    @property
    def study(self) -> str:
        return PurePosixPath(self.page).parent.name

    @property
    def label(self) -> str:
        return PurePosixPath(self.page).stem.replace("_", " ")


def _look_up(key: str, scope: dict[str, Any]) -> Any:
    return reduce(lambda value, part: value[part], key.split("."), scope)


def _items(loop: Any, params: dict[str, Any]) -> Any:
    return _look_up(loop[2:-1], params) if isinstance(loop, str) else loop


def _scopes(stage: dict[str, Any], params: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if "foreach" in stage:
        items = _items(stage["foreach"], params)
        for key in items:
            yield {**params, "key": key, "item": items[key] if isinstance(items, dict) else key}
    else:
        axes = {name: _items(loop, params) for name, loop in stage.get("matrix", {}).items()}
        for values in itertools.product(*axes.values()):
            yield {**params, "item": dict(zip(axes, values, strict=True))}


def _paths(entries: list[Any], scope: dict[str, Any]) -> tuple[str, ...]:
    paths = (entry if isinstance(entry, str) else next(iter(entry)) for entry in entries)
    return tuple(_PLACEHOLDER.sub(lambda m: str(_look_up(m[1], scope)), path) for path in paths)


def stages(root: Path) -> list[Stage]:
    """Every stage that leaves a page. Importing DVC for this would add a second to each stage."""
    params, pipeline = (yaml.load((root / name).read_bytes(), _LOADER) for name in ("params.yaml", "dvc.yaml"))
    found = []
    for stage in pipeline["stages"].values():
        body = stage.get("do", stage)
        for scope in _scopes(stage, params):
            outs = _paths(body.get("outs", []), scope)
            if page := next((out for out in outs if out.endswith(".html")), None):
                found.append(Stage(page, _paths(body.get("deps", []), scope), outs))
    return found


def neighbours(root: Path, page: str) -> list[tuple[str, str]]:
    """Links from a page to the index, and to the pages before and after it in its study."""
    if page == INDEX:
        return []
    folder = posixpath.dirname(page)
    links = [("All reports", posixpath.relpath(INDEX, folder))]
    study = [stage for stage in stages(root) if posixpath.dirname(stage.page) == folder]
    for before, after in itertools.pairwise(study):
        if after.page == page:
            links.append((f"← {before.label}", posixpath.basename(before.page)))
        if before.page == page:
            links.append((f"{after.label} →", posixpath.basename(after.page)))
    return links
