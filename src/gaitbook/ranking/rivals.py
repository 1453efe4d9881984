"""The rivals in a cohort for which none are stored: the cheap ones are fitted, and the shipped detector is run."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from gaitbook.analysis.labelled import every_cell
from gaitbook.detector.streaming import Stream
from gaitbook.evaluation.laboratories import CAUSAL_REFERENCE, OURS_STREAMING, REFERENCE, detector_on, streamed_by_then
from gaitbook.features.freeze_index import gated, index_and_power
from gaitbook.freeze_methods.afresh import as_method
from gaitbook.freeze_methods.elsewhere import decided_on_other_folds
from gaitbook.freeze_methods.laboratories import COLUMNS, UNSEEN, Laboratories, Test, predict
from gaitbook.freeze_methods.windows import RATE_HZ, Cutting, cut_windows
from gaitbook.models import Model
from gaitbook.progress import progress
from gaitbook.ranking.cohorts import RankedCohort
from gaitbook.ranking.edition import Edition
from gaitbook.recording import Recording


def _freeze_index(min_power_g2: float, windows: np.ndarray) -> np.ndarray:
    return gated(*index_and_power(windows[:, :, 1], RATE_HZ), min_power_g2)


def _streamed(recordings: Iterable[Recording]) -> pd.DataFrame:
    rows = []
    for recording in recordings:
        for segment in recording.segments:
            time_s = segment.start_s + np.arange(len(segment)) / recording.sampling_rate_hz
            updates = Stream(recording.site).push(time_s, segment.acceleration_g)
            rows += [(recording.name, update.time_s, update.freeze_probability) for update in updates]
    return pd.DataFrame(rows, columns=["recording", "start_s", "score"])


def _shipped(cohort: RankedCohort, cells: pd.DataFrame, protocols: Iterable[str], causal: bool) -> list[pd.DataFrame]:
    recordings = progress(cohort.recordings, "recordings for gaitbook's detector")
    if causal:
        scores = streamed_by_then(cells, _streamed(recordings))
        return [decided_on_other_folds(scores, cells, OURS_STREAMING, causal=True)]
    called = pd.concat(map(every_cell, recordings))
    return [detector_on(cells, called, protocol) for protocol in protocols if protocol in ("person", UNSEEN)]


def on_the_spot(
    cohorts: Sequence[RankedCohort],
    laboratories: Laboratories,
    tests: Sequence[Test],
    stored: Edition,
    max_train: int | None,
    causal: bool,
    parallel: bool,
) -> pd.DataFrame:
    """The rivals' predictions for these `cohorts`, in those of the `tests` that score them."""
    cells = laboratories.cells
    is_wanted = cells.cohort.isin([cohort.name for cohort in cohorts]).to_numpy()
    tests = [test._replace(test=test.test & is_wanted) for test in tests if (test.test & is_wanted).any()]
    seed = stored.about["seed"]
    cheap = {CAUSAL_REFERENCE if causal else REFERENCE: partial(_freeze_index, stored.about["min_power_g2"])}
    if not causal:
        cheap["baseline/band_trees"] = Model(**stored.about["band_trees"]).build(seed)

    windows = cut_windows(laboratories.recordings, Cutting(), causal)
    run = partial(predict, max_train=max_train, seed=seed, causal=causal, parallel=parallel)
    tables = [run(as_method(method, name), name, laboratories, tests, windows) for name, method in cheap.items()]
    for cohort in cohorts:
        protocols = tables[0].protocol[tables[0].cohort == cohort.name].unique()
        tables += _shipped(cohort, cells.loc[cells.cohort == cohort.name, COLUMNS], protocols, causal)
    return pd.concat(tables, ignore_index=True)
