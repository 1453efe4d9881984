"""A notebook's link to its project: parameters, inputs, outputs and its finding."""

import os
from collections.abc import Iterable, Mapping
from operator import attrgetter
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic_core import to_jsonable_python

from gaitbook.cohorts.shared.store import Cohort
from gaitbook.errors import GaitbookError, MissingInput
from gaitbook.files import read_json, whole_file
from gaitbook.pages.display import finding, say, versions
from gaitbook.params import find_root, load_params
from gaitbook.pipeline.stored import COMMITTED, FITTED, Stored, write_stored

SCRATCH = Path("data/scratch")
STAGE_VARIABLE = "GAITBOOK_STAGE"
"""Set for a notebook that the pipeline runs. Without it, the notebook is being run by hand."""
STORED_FIRST_VARIABLE = "GAITBOOK_STORED_FIRST"
"""Set by `make reports`: the committed predictions then outrank those of this project's last run."""
_FITTING_LIBRARIES = ("xgboost", "xgboost-cpu", "torch", "flaml", "tsfresh", "tsfresh-rs")


class Lab:
    """A notebook's project. Paths that its methods take are from the top of the project, which is `root`.

    Under DVC, outputs go where dvc.yaml says. By hand they go to data/scratch/, which DVC never reads.
    """

    def __init__(self) -> None:
        self.root = find_root(Path.cwd())
        self.by_hand = STAGE_VARIABLE not in os.environ
        self._params = load_params(self.root, estimators=self.by_hand)
        self._used: dict[str, Any] = {}
        self._cohorts: dict[str, dict[str, Any]] = {}
        self._left_out: dict[str, dict[str, Any]] = {}
        self._versions_of_the_fit: dict[str, str] = {}
        self._read_from_scratch: set[str] = set()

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

    def has(self, path: str) -> bool:
        """Whether an earlier notebook has made this `input`."""
        return (self.root / path).exists() or self.output(path).exists()

    def input(self, path: str) -> Path:
        """An earlier notebook's output. By hand it is the newer of DVC's and your own, and says if it is yours."""
        found = [place for place in (self.root / path, self.output(path)) if place.exists()]
        if not found:
            raise MissingInput(f"{path} has not been made yet. {self._how_to_make(path)}")
        newest = max(found, key=lambda place: place.stat().st_mtime)
        if newest != self.root / path and path not in self._read_from_scratch:
            self._read_from_scratch.add(path)
            say(f"This reads `{SCRATCH.as_posix()}/{path}`, which you made by hand. Delete it to use the pipeline's.")
        return newest

    def _how_to_make(self, path: str) -> str:
        """A sentence with the stage that makes a path. DVC adds whatever that stage needs."""
        command = "dvc repro"
        # Asking DVC takes a second or two, and `make reports` only leaves the page as it is.
        if STORED_FIRST_VARIABLE not in os.environ:
            from dvc.repo import Repo

            with Repo(str(self.root), uninitialized=True) as repo:
                for stage in repo.index.stages:
                    if any(Path(path).is_relative_to(out.def_path) for out in stage.outs):
                        command = f"dvc repro {stage.name}"
        return f"Run `{command}` in a terminal, at the top of the project."

    def save(self, frame: pd.DataFrame, path: str) -> None:
        """Write a table as Parquet to its `output` place, whole or not at all."""
        with whole_file(self.output(path)) as draft:
            frame.to_parquet(draft)

    def load(self, *paths: str) -> pd.DataFrame:
        """One saved table, or several end to end."""
        frames = [pd.read_parquet(self.input(path)) for path in paths]
        return frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)

    def store(self, name: str, /, files: Mapping[str, bytes] | None = None, **contents: Any) -> None:
        """End a notebook that fits, with all that pages will need. `name` is a folder, such as `activity/unoriented`.

        Each keyword is a DataFrame, or a value that JSON can hold. On real public cohorts they are committed, so they
        must hold no signal. `files` are for later fits, and stay in data/models/.
        """
        about = {
            "cohorts": list(self._cohorts.values()),
            "left_out": list(self._left_out.values()),
            # These two name folders of the user's own.
            "params": {key: value for key, value in self._used.items() if key not in ("data", "yours")},
            "versions": versions(*_FITTING_LIBRARIES),
        }
        write_stored(self.output(f"{FITTED}/{name}"), contents, files or {}, about)

    def stored(self, name: str, credit: bool = True) -> Stored:
        """What a notebook has stored under this name: by this project's last run, or else in reports/predictions/.

        With `credit`, the page names its cohorts, with a banner for a stand-in, and lists the fit's parameters.
        """
        committed = self.root / COMMITTED / name
        fitted = f"{FITTED}/{name}"
        if committed.exists() and (STORED_FIRST_VARIABLE in os.environ or not self.has(fitted)):
            stored = Stored(committed)
        else:
            stored = Stored(self.input(fitted))
        if credit:
            self._credit_cohorts_of(stored, name)
            self._used |= stored.about["params"]
            self._versions_of_the_fit |= stored.about["versions"]
        return stored

    def predictions(self, *names: str) -> pd.DataFrame:
        """The predictions tables that are stored under these names, end to end."""
        tables = []
        for name in names:
            stored = self.stored(name, credit=False)
            self._credit_cohorts_of(stored, name)
            tables.append(stored["predictions"])
        return pd.concat(tables, ignore_index=True)

    def _credit_cohorts_of(self, stored: Stored, name: str) -> None:
        for about in stored.about["cohorts"]:
            if self._cohorts.get(about["title"], about)["simulated"] != about["simulated"]:
                raise GaitbookError(
                    f"{name} would mix the real {about['title']} with its simulated stand-in. "
                    + self._how_to_make(f"{FITTED}/{name}")
                )
            self.credit(about)
        for about in stored.about["left_out"]:
            self._leave_out(about)

    def _leave_out(self, about: dict[str, Any]) -> None:
        if about["title"] not in self._left_out:
            say(
                f"**{about['title']} is left out**, since this run has only a simulated stand-in for it. "
                f"To use the real cohort: {about['how_to_get']}"
            )
        self._left_out[about["title"]] = about

    def ingested(self, name: str) -> Cohort:
        """A public cohort, which the page does not credit. `make reports` draws nothing from a stand-in's signal."""
        cohort = Cohort(name, self.input(f"data/interim/{name}"))
        if cohort.simulated and STORED_FIRST_VARIABLE in os.environ:
            raise MissingInput(f"{name} is a simulated stand-in.")
        return cohort

    def cohort(self, name: str) -> Cohort:
        """An ingested public cohort, such as `daphnet`. The page credits it, with a banner if it is a stand-in."""
        cohort = self.ingested(name)
        self.credit(cohort.about)
        return cohort

    def declaring(self, label: str, site: str | None = None) -> list[str]:
        """The names of the project's cohorts that declare `freezes` or `activities`, and any `site` that is given."""
        found = read_json(self.input(f"data/processed/cohorts/{label}.json"))
        return [name for name, declared in found.items() if site in (None, *declared["sites"])]

    def comparable_cohorts(self, names: Iterable[str]) -> dict[str, Cohort]:
        """Those of these public cohorts that a study may pool or compare, by name: the real ones, or else all.

        A stand-in is never mixed with real data. The page says which were left out, and how to get them.
        """
        cohorts = {name: self.ingested(name) for name in names}
        has_real = not all(cohort.simulated for cohort in cohorts.values())
        kept = {}
        for name, cohort in cohorts.items():
            if has_real and cohort.simulated:
                self._leave_out(cohort.about)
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
        used = versions(*_FITTING_LIBRARIES) | self._versions_of_the_fit
        finding(text, params=self._used, cohorts=list(self._cohorts.values()), versions=used)
