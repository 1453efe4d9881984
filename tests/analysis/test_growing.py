"""Work and memory stay in proportion: to the people, the days and the gaps. benchmarks/growing.py times them."""

import weakref
from dataclasses import replace
from datetime import datetime, timedelta
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import RendererAgg

import gaitbook
from gaitbook import plots
from gaitbook.analysis.example import example_recording
from gaitbook.detector import adapting
from gaitbook.detector.model import Detector
from gaitbook.diary import make_diary
from gaitbook.recording import Recording, Segment


def test_many_people_are_left_out_in_ten_folds_and_never_fitted_on():
    cells = pd.DataFrame({"person": np.repeat(np.arange(200), 2), "truth": [True, False] * 200, "score": 0.5})
    cells["own"] = cells.person
    fits = []

    def fit(others):
        fits.append(others)
        return mock.Mock(inputs=["own"], apply=lambda _, own: 1.0 * np.isin(own[:, 0], others.person))

    assert (adapting.held_out(cells, fit) == 0).all() and len(fits) == 10


def test_a_diary_holds_one_result_at_a_time_and_still_counts_an_overlap_once():
    result = gaitbook.analyze(example_recording())
    timelines = []

    def days():
        for seconds in (0, 86400, 2 * 86400, 3 * 86400, 60):
            assert sum(timeline() is not None for timeline in timelines) <= 1
            start = datetime(2026, 3, 14, 23, 59) + timedelta(seconds=seconds)
            summary = result.summary | {"clock": [[0, start.isoformat()]], "site": "trunk" if seconds else "ankle"}
            own = replace(result, summary=summary, timeline=result.timeline.copy())
            timelines.append(weakref.ref(own.timeline))
            yield own

    diary = make_diary(days())
    assert diary.days.worn_s.sum() == 4 * 180 + 60 and "different sites" in " ".join(diary.about["warnings"])


def test_a_calendar_does_not_keep_an_image_of_itself_for_each_week():
    days = pd.DataFrame({"date": pd.date_range("2026-01-01", periods=70).astype(str), "episode_count": 3})
    with mock.patch.object(RendererAgg, "__init__", autospec=True, side_effect=RendererAgg.__init__) as images:
        plots.calendar(days)
    assert images.call_count == 1


@pytest.mark.parametrize("rate_hz", [50, 49.7])
def test_hundreds_of_gaps_are_one_pass_and_no_freeze_or_bout_lies_in_one(rate_hz):
    (whole,) = example_recording().segments
    g, frozen = np.tile(whole.acceleration_g, (12, 1)), np.tile(whole.frozen, 12)
    segments = [Segment(first / rate_hz, g[first : first + 330]) for first in range(0, len(g) - 330, 400)]
    with mock.patch.object(Detector, "cells", autospec=True, side_effect=Detector.cells) as passes:
        result = gaitbook.analyze(Recording("gaps", rate_hz, tuple(segments), site="trunk"))
    assert passes.call_count == 1 and len(segments) > 250 and len(result.trace_mg) == len(result.timeline)

    starts_s = np.array([segment.start_s for segment in segments])
    timeline = result.timeline.assign(start_s=result.timeline.time_s, end_s=result.timeline.time_s + 0.5)
    for table in (timeline, result.episodes, result.bouts):
        own_start_s = starts_s[np.searchsorted(starts_s, table.start_s + 0.05) - 1]
        assert len(table) > 20 and (table.end_s - own_start_s < 330 / rate_hz + 0.05).all()
    truth = frozen[((timeline.time_s + 0.25) * rate_hz).astype(int)]
    assert (timeline.frozen == truth).mean() > 0.95
