"""A notebook's link to its project: parameters, inputs, outputs and its finding."""

import os
from collections.abc import Iterable
from operator import attrgetter
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic_core import to_jsonable_python

from gaitbook.cohorts.shared.store import Cohort
from gaitbook.errors import GaitbookError
from gaitbook.files import whole_file
from gaitbook.pages.display import finding, say
from gaitbook.pages.stages import stages
from gaitbook.params import find_root, load_params

SCRATCH = Path("data/scratch")


class Lab:
    """A notebook's project. Paths that its methods take are from the top of the project, which is `root`.

    Under DVC, outputs go where dvc.yaml says. By hand they go to data/scratch/, which DVC never reads.
    """

    def __init__(self) -> None:
        self.root = find_root(Path.cwd())
        self.by_hand = "GAITBOOK_STAGE" not in os.environ
        self._params = load_params(self.root)
        self._used: dict[str, Any] = {}
        self._cohorts: dict[str, dict[str, Any]] = {}

    def params(self, key: str) -> Any:
        """The checked value at a dotted key of params.yaml. The page lists each one that was asked for."""
        try:
            value: Any = self._params
            for part in key.split("."):
                value = value[part] if isinstance(value, dict) else getattr(value, part)
        except (KeyError, AttributeError):
            raise GaitbookError(f"params.yaml has no {key}.") from None
        self._used[key] = to_jsonable_python(value)
        return value

    def first_of(self, key: str) -> str:
        """The first name under a dotted key, for a notebook that is run by hand without one."""
        names = list(attrgetter(key)(self._params))
        if not names:
            raise GaitbookError(f"params.yaml lists nothing under `{key}`. Add an entry there first.")
        return names[0]

    def output(self, path: str) -> Path:
        """Where to write this file or folder: at its own place under DVC, and by hand under data/scratch/."""
        if self.by_hand:
            return self.root / SCRATCH / path
        return self.root / path

    def input(self, path: str) -> Path:
        """An earlier notebook's output: by hand, the newer of DVC's and your own."""
        found = [place for place in (self.root / path, self.output(path)) if place.exists()]
        if not found:
            raise GaitbookError(f"{path} has not been made yet. {self._how_to_make()}")
        return max(found, key=lambda place: place.stat().st_mtime)

    def _how_to_make(self) -> str:
        """The command that builds this notebook's study, and so every input that it will ask for."""
        study = Path.cwd().name
        command = "dvc repro"
        if any(stage.name.startswith(f"{study}_") for stage in stages(self.root)):
            command += f' --glob "{study}_*"'
        return f"Run `{command}` in a terminal, at the top of the project."

    def save(self, frame: pd.DataFrame, path: str) -> None:
        """Write a table as Parquet to its `output` place, whole or not at all."""
        with whole_file(self.output(path)) as draft:
            frame.to_parquet(draft)

    def load(self, *paths: str) -> pd.DataFrame:
        """One saved table, or several end to end."""
        frames = [pd.read_parquet(self.input(path)) for path in paths]
        return frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)

    def cohort(self, name: str) -> Cohort:
        """An ingested public cohort, such as `daphnet`. The page credits it, with a banner if it is a stand-in."""
        cohort = Cohort(name, self.input(f"data/interim/{name}"))
        self.credit(cohort.about)
        return cohort

    def comparable_cohorts(self, names: Iterable[str]) -> dict[str, Cohort]:
        """Those of these public cohorts that a study may pool or compare, by name: the real ones, or else all.

        A stand-in is never mixed with real data. The page says which were left out, and how to get them.
        """
        cohorts = {name: Cohort(name, self.input(f"data/interim/{name}")) for name in names}
        has_real = not all(cohort.simulated for cohort in cohorts.values())
        kept = {}
        for name, cohort in cohorts.items():
            if has_real and cohort.simulated:
                say(
                    f"**{cohort.about['title']} is left out**, since this run has only a simulated stand-in for it. "
                    f"To use the real cohort: {cohort.about['how_to_get']}"
                )
            else:
                self.credit(cohort.about)
                kept[name] = cohort
        return kept

    def credit(self, about: dict[str, Any], banner: bool = True) -> None:
        """Name a cohort on the page, from its `about`. Without `banner`, the notebook must say if it is a stand-in."""
        if banner and about["simulated"] and about["title"] not in self._cohorts:
            say(
                f"**Simulated stand-in for {about['title']}.** Figures from it show that the code runs, and are not "
                f"results; training on it may be cut short. To use the real cohort: {about['how_to_get']}",
                role="banner",
            )
        self._cohorts[about["title"]] = about

    def finding(self, text: str) -> None:
        """End the notebook with what it found, and with the parameters and cohorts that it used."""
        finding(text, params=self._used, cohorts=list(self._cohorts.values()))
