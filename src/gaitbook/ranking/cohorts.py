"""The cohorts that a method is ranked on: the benchmark's own, the optional public ones, and a user's manifest."""

import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from gaitbook import datasets
from gaitbook.cohorts.cache import NotAvailable, held_out_cohorts
from gaitbook.cohorts.shared.axes import aligned, by_gravity
from gaitbook.errors import GaitbookError
from gaitbook.freeze_methods.elsewhere import stretches_to_score
from gaitbook.freeze_methods.laboratories import Laboratories
from gaitbook.names import COHORTS
from gaitbook.progress import progress
from gaitbook.ranking import edition
from gaitbook.ranking.edition import Edition
from gaitbook.readers.labels.listed_files import read_manifest
from gaitbook.recording import Recording, only_scored
from gaitbook.signals.cells import CELL_S

Wanted = str | PathLike[str] | Iterable[str | PathLike[str]] | None


@dataclass(frozen=True)
class RankedCohort:
    """Labelled recordings at one site, on the common axes. They still have any time that was not scored."""

    name: str
    site: str
    recordings: list[Recording]
    credit: str | None = None
    """None for a user's own."""
    freezes: pd.DataFrame | None = None
    """What `Dataset.freezes` gives."""


def _wanted(cohorts: Wanted, stored: Edition) -> tuple[list[str], list[Path]]:
    """The public cohorts that are asked for, in a fixed order, and the manifests."""
    listed = list(stored.about["cohorts"])
    if cohorts is None:
        return listed, []
    known = [*listed, *held_out_cohorts()]
    asked = [cohorts] if isinstance(cohorts, str | PathLike) else list(cohorts)
    manifests = [one for one in asked if not (isinstance(one, str) and one in known)]
    wrong = [one for one in manifests if not isinstance(one, str | PathLike) or not Path(one).expanduser().is_file()]
    if wrong or not asked:
        raise GaitbookError(f"cohorts must name some of {', '.join(known)}, or a manifest's file, and has {wrong}.")
    paths = dict.fromkeys(Path(one).expanduser().resolve() for one in manifests)
    return [name for name in known if name in asked], list(paths)


def _has_a_half_second(recording: Recording) -> bool:
    return any(len(segment) >= CELL_S * recording.sampling_rate_hz for segment in only_scored(recording).segments)


def _public(name: str, stored: Edition, download: bool | None) -> RankedCohort:
    cohort = datasets.load(name, download=download)
    if name in stored.about["cohorts"]:
        site = stored.about["cohorts"][name]["site"]
        recordings = stored.recordings(cohort)
    else:
        site = cohort.sites[0]
        recordings = list(filter(_has_a_half_second, cohort.recordings(site)))
    if not recordings:
        raise NotAvailable(f"This copy of {cohort.title} has no scored time at the {site}.")
    return RankedCohort(name, site, recordings, cohort.credit, cohort.freezes(site))


def _own(manifest: Path) -> list[RankedCohort]:
    """A cohort for each site of a manifest. It is named by the file, or if that is just "manifest" by its folder."""
    by_site: dict[str, list[Recording]] = {}
    for recording in progress(read_manifest(manifest, only_labelled=True), f"recordings of {manifest.name}"):
        if recording.site is None:
            raise GaitbookError(f"{manifest.name} gives no site for {recording.name}. Each site is ranked apart.")
        if recording.info["warnings"]:
            print(f"{recording.name}: {recording.info['warnings']}", file=sys.stderr)
        if _has_a_half_second(recording):
            axes = by_gravity(np.concatenate([segment.acceleration_g for segment in recording.segments]))
            by_site.setdefault(recording.site, []).append(aligned(recording, axes))
    if not by_site:
        raise GaitbookError(f"{manifest.name} has no labelled recording. docs/own-cohort.md says how to name labels.")

    name = manifest.parent.name if manifest.stem.lower() == "manifest" else manifest.stem
    if name in COHORTS:
        name = f"your {name}"
    cohorts = []
    for site, recordings in by_site.items():
        # Files in different folders can have one name.
        seen: Counter[str] = Counter()
        for number, recording in enumerate(recordings):
            seen[recording.name] += 1
            if seen[recording.name] > 1:
                recordings[number] = replace(recording, name=f"{recording.name} ({seen[recording.name]})")
        cohorts.append(RankedCohort(name if len(by_site) == 1 else f"{name}-{site}", site, recordings))
    return cohorts


def load_cohorts(
    cohorts: Wanted, stored: Edition, download: bool | None
) -> tuple[dict[str, RankedCohort], dict[str, str]]:
    """The cohorts that can be had, by name, and for each other one the reason."""
    names, manifests = _wanted(cohorts, stored)
    loaded = {}
    left_out = {}
    for name in names:
        try:
            loaded[name] = _public(name, stored, download)
        except NotAvailable as error:
            left_out[name] = str(error)
    for manifest in manifests:
        for cohort in _own(manifest):
            if cohort.name in loaded:
                raise GaitbookError(f"Two manifests would both be called {cohort.name}. Rename one of the files.")
            loaded[cohort.name] = cohort
    if not loaded:
        raise GaitbookError("\n".join(["The benchmark needs a real cohort, and none was found.", *left_out.values()]))
    for name, reason in left_out.items():
        print(f"{name} is left out. {reason}", file=sys.stderr)
    return loaded, left_out


def as_laboratories(cohorts: Iterable[RankedCohort], stored: Edition) -> Laboratories:
    """The scored time of these cohorts, in its folds."""
    return Laboratories.of({cohort.name: map(only_scored, cohort.recordings) for cohort in cohorts}, stored.testing)


def folds(cohorts: Wanted = None, *, download: bool | None = None) -> pd.DataFrame:
    """The folds of `benchmark`, and the time that it scores, for a method that runs elsewhere.

    There is a row for each unbroken stretch: `cohort`, `recording`, `person`, `fold`, `start_s`, `end_s` and `site`.
    Score each fold with a model that was trained on the other folds of its cohort. Times are from the recording's first
    sample. `cohorts` and `download` are as for `benchmark`, but its own three cohorts need not be at hand.
    """
    stored = Edition(edition.FOLDER)
    names, manifests = _wanted(cohorts, stored)
    listed = stored.about["cohorts"]
    cells = [stored.cells(name) for name in names if name in listed]
    sites = {name: about["site"] for name, about in listed.items()}
    others: list[str | Path] = [*(name for name in names if name not in listed), *manifests]
    if others:
        loaded, _ = load_cohorts(others, stored, download)
        cells.append(as_laboratories(loaded.values(), stored).cells)
        sites |= {name: cohort.site for name, cohort in loaded.items()}
    stretches = stretches_to_score(pd.concat(cells))
    return stretches.assign(site=stretches.cohort.map(sites))
