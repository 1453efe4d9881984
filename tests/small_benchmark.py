"""A small version of the benchmark on made-up cohorts, and a clinic whose third axis tells the label."""

import runpy
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import gaitbook
from gaitbook import datasets
from gaitbook.cohorts.shared.source import source_of
from gaitbook.evaluation.laboratories import CAUSAL_REFERENCE, OURS, OURS_STREAMING, REFERENCE, laboratory_scores
from gaitbook.evaluation.scoreboard import Scoreboard
from gaitbook.features.freeze_index import gated, index_and_power
from gaitbook.freeze_methods.afresh import as_method
from gaitbook.freeze_methods.laboratories import Laboratories, plan_tests, predict
from gaitbook.freeze_methods.windows import Cutting, cut_windows
from gaitbook.protocols import splits
from gaitbook.ranking import edition

COHORTS = {"daphnet": "thigh", "tdcsfog": "trunk", "saopaulo": "ankle"}
TESTING = {"person_folds": 2, "leave_one_out_up_to": 0, "max_train": 12000}


def vertical_index(windows):
    return gated(*index_and_power(windows[:, :, 1], 64), 0.00145)


def noise(windows):
    return np.sin(1e4 * windows[:, -1, 0])


def log_index(windows):
    return np.log1p(vertical_index(windows))[:, None]


LEARNER = make_pipeline(FunctionTransformer(log_index), LogisticRegression())


@contextmanager
def small_benchmark(folder):
    """A mirror of four people a cohort, and a benchmark whose rivals are the index and, as our detector, noise."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("GAITBOOK_MIRROR", str(folder / "mirror"))
        patch.setenv("GAITBOOK_CACHE", str(folder / "cache"))
        patch.setattr(edition, "FOLDER", folder / "edition")
        recordings = {}
        for name, site in COHORTS.items():
            (folder / "mirror" / name).mkdir(parents=True)
            source_of(name).simulate(folder / "mirror" / name, 4, 1)
            recordings[name] = datasets.load(name, download=False).recordings(site)
        laboratories = Laboratories.of(recordings, splits.Testing(**TESTING))
        tables, boards = [], []
        for causal, names in {False: (REFERENCE, OURS), True: (CAUSAL_REFERENCE, OURS_STREAMING)}.items():
            windows = cut_windows(laboratories.recordings, Cutting(), causal)
            tests = plan_tests(laboratories.cells, [] if causal else None)
            options = {"max_train": None, "seed": 0, "causal": causal, "parallel": False}
            made = pd.concat(
                predict(as_method(method, name), name, laboratories, tests, windows, **options)
                for name, method in zip(names, (vertical_index, noise), strict=True)
            )
            tables.append(made)
            for name, own in made.groupby("cohort", sort=False):
                boards.append(Scoreboard.of(laboratory_scores(own, causal), "freeze_ranking", name, False))
        about = {"version": 2, "seed": 0, "testing": TESTING, "rivals": [REFERENCE, OURS], "min_power_g2": 0.00145}
        about["cohorts"] = {name: {"credit": "Made up", "site": site} for name, site in COHORTS.items()}
        about["band_trees"] = {"estimator": "band_trees", "settings": {"trees": 3}}
        write = runpy.run_path(str(ROOT / "tools/freeze_benchmark.py"))["write_edition"]
        write(edition.FOLDER, about, pd.concat(tables), Scoreboard.join(boards))
        yield folder


def benchmark(*arguments, parallel=False, **options):
    return gaitbook.benchmark(*arguments, download=False, parallel=parallel, **options)


def write_clinic(folder, people=6, sites=("trunk",), seconds=120):
    """A manifest of walks at 64 Hz with a freeze of 3 to 6 s every 20 s, in which the third axis is 0.5 g higher."""
    folder.mkdir(exist_ok=True)
    rng = np.random.default_rng(0)
    time_s = np.arange(64 * seconds) / 64
    lines = []
    for person in range(people):
        frozen = np.zeros(len(time_s), bool)
        for start_s in np.arange(8, seconds - 10, 20):
            start_s += rng.integers(8) / 2
            frozen |= (start_s <= time_s) & (time_s < start_s + rng.integers(6, 13) / 2)
        for site in sites:
            g = rng.normal(0, 0.02, (len(time_s), 3))
            g[:, 1] += 1 + 0.2 * np.sin(2 * np.pi * 1.8 * time_s)
            g[:, 2] += 0.5 * frozen
            table = pd.DataFrame(g, columns=["x", "y", "z"]).assign(time=time_s, freeze=frozen.astype(int))
            table.to_csv(folder / f"p{person}_{site}.csv", index=False)
            lines.append({"file": f"p{person}_{site}.csv", "person": f"p{person}", "site": site})
    pd.DataFrame(lines).assign(label_column="freeze").to_csv(folder / "manifest.csv", index=False)
    return folder / "manifest.csv"


def figures_of(ranking, model="mine", protocol="person"):
    own = ranking.scores[(ranking.scores.model == model) & (ranking.scores.protocol == protocol)]
    return own.set_index("metric").value
