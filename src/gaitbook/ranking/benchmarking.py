"""Testing a user's methods as the ranking's own stages do, and setting them beside the rivals."""

import sys
from collections.abc import Iterable, Mapping
from functools import partial
from numbers import Integral
from typing import Any

import pandas as pd

from gaitbook.errors import GaitbookError
from gaitbook.evaluation.laboratories import OURS_STREAMING
from gaitbook.features.windows import in_samples
from gaitbook.freeze_methods.afresh import Method, as_method
from gaitbook.freeze_methods.elsewhere import from_table
from gaitbook.freeze_methods.laboratories import UNSEEN, Test, plan_tests, predict
from gaitbook.freeze_methods.windows import RATE_HZ, Cutting, cut_windows
from gaitbook.names import cohort_name, counted
from gaitbook.ranking import edition
from gaitbook.ranking.cohorts import Wanted, as_laboratories, load_cohorts
from gaitbook.ranking.details import tables_of
from gaitbook.ranking.edition import Edition
from gaitbook.ranking.result import Ranking
from gaitbook.ranking.rivals import on_the_spot
from gaitbook.ranking.sentences import rival_name
from gaitbook.ranking.tables import Conditions


def _named(estimator: Any, name: str, stored: Edition) -> dict[str, Any]:
    named = dict(estimator) if isinstance(estimator, Mapping) else {name: estimator}
    if not named:
        raise GaitbookError("There is no method to rank: the dict is empty.")
    rivals = {*stored.scores.rows.model, OURS_STREAMING}
    for one in named:
        if not isinstance(one, str) or not one.strip() or not one.isprintable():
            raise GaitbookError(f"A method's name must be one line of text, and is {one!r}.")
        if one in rivals or one in map(rival_name, rivals):
            raise GaitbookError(f"The ranking has a row of its own called '{one}'. Choose another name.")
    return named


def _declared(pretrained: str | Mapping[str, str] | None, names: list[str]) -> dict[str, str]:
    if pretrained is None:
        return {}
    declared = dict(pretrained) if isinstance(pretrained, Mapping) else {names[0]: pretrained}
    is_plain = isinstance(pretrained, Mapping) or len(names) == 1
    is_text = all(isinstance(words, str) and words.strip() for words in declared.values())
    if not is_plain or not is_text or not set(declared) <= set(names):
        raise GaitbookError(
            f'pretrained must say on whom the weights were trained, as in {{"{names[0]}": "UK Biobank"}}, and is '
            f"{pretrained!r}."
        )
    return declared


def _cutting(seconds: float, step_s: float, frozen_share: float, max_train: int | None) -> Cutting:
    if not 0 < frozen_share <= 1:
        raise GaitbookError(f"frozen_share must be above 0 and at most 1, and is {frozen_share}.")
    if max_train is not None and (not isinstance(max_train, Integral) or max_train < 100):
        raise GaitbookError(f"max_train must be a count of at least 100 windows, or None for all, and is {max_train}.")
    return Cutting(*in_samples(seconds, step_s, RATE_HZ), frozen_share)


def _tests(cells: pd.DataFrame, protocols: str | Iterable[str] | None, causal: bool, stored: Edition) -> list[Test]:
    teachers = [name for name in stored.about["cohorts"] if (cells.cohort == name).any()]
    tests = plan_tests(cells, [] if causal else teachers)
    # The rivals had all the others to learn from, so a method that has fewer is not set against them.
    if len(teachers) < len(stored.about["cohorts"]):
        tests = [test for test in tests if test.protocol != UNSEEN]
    if not tests:
        raise GaitbookError(
            "A test on new patients needs at least two, and there is one. Add "
            f"{', '.join(stored.about['cohorts'])} to `cohorts`, to train on them."
        )
    if protocols is None:
        return tests
    possible = list(dict.fromkeys(test.protocol for test in tests))
    asked = [protocols] if isinstance(protocols, str) else list(protocols)
    if not asked or not set(asked) <= set(possible):
        allowing = "The causal test allows" if causal else "These cohorts allow"
        raise GaitbookError(f"{allowing} the protocols {', '.join(possible)}, and `protocols` is {asked}.")
    return [test for test in tests if test.protocol in asked]


def _announce(name: str, method: Method, cohorts: Iterable[str], max_train: int | None) -> None:
    words = f"Testing {name} on {', '.join(map(cohort_name, cohorts))}."
    if method.kind == "classifier" and max_train:
        words += f" A fit gets at most {counted(max_train, 'window')}, or all with max_train=None."
    print(words, file=sys.stderr, flush=True)


def benchmark(
    estimator: Any,
    name: str = "mine",
    cohorts: Wanted = None,
    *,
    protocols: str | Iterable[str] | None = None,
    causal: bool = False,
    pretrained: str | Mapping[str, str] | None = None,
    seconds: float = 4,
    step_s: float = 0.5,
    frozen_share: float = 0.5,
    max_train: int | None = 12000,
    download: bool | None = None,
    parallel: bool = True,
) -> Ranking:
    """Rank freeze methods among the rivals: on new patients of each laboratory, and trained on the others.

    `estimator` is one method, or a dict of several by name. docs/benchmark.md describes each kind:

    - A scikit-learn classifier of windows, or a function that gives each window a score which rises with freezing.
    - An object with `fit_recordings(recordings)` and `score_recording(recording)`.
    - A class, or a function without arguments, that builds one of those anew.
    - A DataFrame of `cohort`, `recording`, `time_s` and `score`, which was made elsewhere in the `folds`.

    A method that holds weights is refused, unless `pretrained` says on whom they were trained: in a text, or in a dict
    by name.

    `cohorts` has some of `daphnet`, `tdcsfog` and `saopaulo`, which are the default, of `defog`, `stanford` and
    `fogstar`, and of the paths of your own manifests. A public cohort that cannot be had is left out, and `download`
    is as for `datasets.load`. `protocols` picks some of `person`, `unseen_cohort` and `from_<cohort>`. `causal=True` is
    the test for cueing, in which a score may use only the past.

    Windows have the shape (windows, samples, 3), in g at 64 Hz, with the axes forward, vertical and lateral. They last
    `seconds`, come every `step_s`, and count as frozen in training from `frozen_share` (0 to 1). A fit gets at most
    `max_train` of them, as the rivals did, or with None all. With `parallel=False` the folds are fitted in this
    process, as a model on a GPU needs. In a notebook the result draws itself.
    """
    stored = Edition(edition.FOLDER)
    named = _named(estimator, name, stored)
    declared = _declared(pretrained, list(named))
    cutting = _cutting(seconds, step_s, frozen_share, max_train)
    tables = {key: one for key, one in named.items() if isinstance(one, pd.DataFrame)}
    methods = {key: as_method(one, key, key in declared) for key, one in named.items() if key not in tables}
    if tables and causal:
        raise GaitbookError(
            f"The causal test cuts the future off and asks again, which it cannot do with the table {min(tables)}. "
            "Give an object whose score_recording runs your method."
        )

    loaded, left_out = load_cohorts(cohorts, stored, download)
    laboratories = as_laboratories(loaded.values(), stored)
    tests = _tests(laboratories.cells, protocols, causal, stored)
    if tables and not any(test.protocol == "person" for test in tests):
        raise GaitbookError(f"The table {min(tables)} can only be ranked under `person`, on two patients or more.")
    # Tables come first, so that a fault in one shows before the long work.
    made = {key: from_table(table, laboratories.cells, key) for key, table in tables.items()}
    windows = None
    if any(method.kind != "recordings" for method in methods.values()):
        windows = cut_windows(laboratories.recordings, cutting, causal)
    run = partial(predict, max_train=max_train, seed=stored.about["seed"], causal=causal, parallel=parallel)
    for key, method in methods.items():
        _announce(key, method, loaded, max_train)
        made[key] = run(method, key, laboratories, tests, windows)
    predictions = pd.concat([made[key] for key in named], ignore_index=True)

    tested = [loaded[key] for key in loaded if (predictions.cohort == key).any()]
    for key in loaded.keys() - {cohort.name for cohort in tested}:
        left_out[key] = "It has one patient, and a test on new patients needs two."
    rivals = predictions[:0]
    if unlisted := [cohort for cohort in tested if cohort.name not in stored.about["cohorts"]]:
        rivals = on_the_spot(unlisted, laboratories, tests, stored, max_train, causal, parallel)
    print("Scoring beside the rivals.", file=sys.stderr, flush=True)
    conditions = Conditions(
        kinds={key: methods[key].kind if key in methods else "table" for key in named},
        causal=causal,
        max_train=max_train,
        rivals_max_train=stored.testing.max_train,
        sites={cohort.name: cohort.site for cohort in loaded.values()},
        credits={cohort.name: cohort.credit for cohort in loaded.values() if cohort.credit},
        unlisted=[cohort.name for cohort in unlisted],
    )
    return Ranking(
        name=next(iter(named)),
        names=list(named),
        version=stored.about["version"],
        left_out=left_out,
        pretrained=declared,
        **tables_of(predictions, rivals, tested, stored, causal),
        _conditions=conditions,
    )
