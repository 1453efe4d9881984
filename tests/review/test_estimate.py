"""The draw, the estimate and ELAN's files, as plain functions."""

from itertools import product

import numpy as np
import pandas as pd
import pympi
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit
from sklearn.metrics import cohen_kappa_score

from gaitbook import GaitbookError, review
from gaitbook.review import spans, tally
from gaitbook.review.estimating import scores_of
from gaitbook.review.findings import Finding, agreement
from gaitbook.review.replay import Trial, replay_review, replay_unscorable
from gaitbook.review.sampling import population_of
from gaitbook.signals.windows import runs

NONE = np.empty((0, 2))
SPANS = st.lists(st.tuples(st.integers(0, 40), st.integers(0, 40)).map(sorted), max_size=5)


def mask(some):
    covered = np.zeros(40, bool)
    for start, end in np.reshape(some, (-1, 2)).astype(int):
        covered[start:end] = True
    return covered


def trial(seed, cells=1200, skill=3.0):
    rng = np.random.default_rng(seed)
    truth = np.repeat(rng.random(cells) < 0.2, rng.integers(2, 20, cells))[:cells]
    probability = expit(skill * (truth - 0.7) + np.repeat(rng.normal(size=cells), 7)[:cells])
    return Trial(np.arange(cells) / 2, probability, truth)


def timeline(one):
    return pd.DataFrame({"time_s": one.time_s, "freeze_probability": one.probability})


def estimated(one, sample, unscorable=NONE):
    return review.estimate(sample, scores_of(sample, runs(one.truth) / 2, unscorable, sample.drawn))


@given(SPANS, SPANS)
def test_spans_do_what_masks_do(first, second):
    a, b = np.reshape(first, (-1, 2)), np.reshape(second, (-1, 2))
    assert np.array_equal(spans.within(a, b), runs(mask(a) & mask(b)))
    assert np.array_equal(spans.without(a, b), runs(mask(a) & ~mask(b)))
    assert np.allclose(spans.seconds_in(a, b), [mask(b)[start:end].sum() for start, end in first])


def test_over_every_possible_sample_the_estimate_is_exactly_right_even_if_the_detector_is_backwards():
    one = trial(1, cells=113, skill=-3)
    population = population_of(one.time_s, one.probability, share=0.25)
    strata = [np.flatnonzero(population.stratum == number) for number in range(population.stratum.max() + 1)]
    every = np.array(list(product(*strata)))
    frozen_s = np.bincount(np.arange(113) // 10, one.truth) / 2
    found = tally.tally(population, every, frozen_s[every], np.zeros(every.shape))
    assert len(every) > 20 and found.share.std() > 0.05
    assert found.share.mean() == pytest.approx(one.truth.mean())


@pytest.mark.parametrize("skill", [4, 0, -2])
def test_intervals_hold_at_first_and_after_more_clips_and_get_narrower(skill):
    trials = [trial(seed, 500, skill) for seed in range(3)]
    truth = np.mean([one.truth for one in trials])
    widths = []
    for found in replay_review(trials, [0.2, 0.3, 0.7], 2000, np.random.default_rng(0)):
        low, high = tally.interval(found)
        assert ((low <= truth) & (truth <= high)).mean() > 0.93
        assert found.share.mean() == pytest.approx(truth, abs=0.005)
        widths.append(np.median(high - low))
    assert widths[0] > widths[1] > widths[2] and widths[0] < 0.45


def test_the_public_functions_give_what_the_study_replays():
    one = trial(0)
    found = estimated(one, review.draw_clips(timeline(one), seed=5).more(12))
    _, replayed = replay_review([one], [0.2, 0.3], 1, np.random.default_rng(5))
    assert [found.ci_low, found.ci_high] == pytest.approx(100 * np.ravel(tally.interval(replayed)))


def test_a_draw_repeats_grows_and_ends_in_the_exact_figure(tmp_path):
    one = trial(0)
    sample = review.draw_clips(timeline(one))
    assert sample.clips.equals(review.draw_clips(timeline(one), seed=sample.seed).clips) and sample.count == 24
    sample.save(tmp_path / "sample.json")
    grown = review.Sample.load(tmp_path / "sample.json").more(7)
    assert set(sample.drawn) < set(grown.drawn) and review.expected_width(grown) < review.expected_width(sample)
    whole = estimated(one, sample.more(1000), unscorable=np.array([[0, 101.0]]))
    truth = 100 * one.truth[202:].mean()
    assert [whole.ci_low, whole.percent_time_frozen, whole.ci_high] == pytest.approx([truth] * 3)


def test_no_clip_covers_a_gap_or_time_not_worn():
    cells = timeline(trial(0, 100)).assign(activity="still").drop(range(23, 31))
    cells.loc[60:79, "activity"] = "not_worn"
    clips = review.draw_clips(cells, share=1).clips.to_numpy()
    assert spans.merged(clips).tolist() == [[0, 11.5], [15.5, 30], [40, 50]] and np.diff(clips).max() == 5


def test_a_person_weighs_recordings_by_time_and_a_study_weighs_people_alike():
    trials = [trial(0, 200), trial(1, 900)]
    short, long = (estimated(one, review.draw_clips(timeline(one), share=1)) for one in trials)
    together = np.concatenate([one.truth for one in trials])
    assert review.estimate_person([short, long]).percent_time_frozen == pytest.approx(100 * together.mean())
    mean = 50 * sum(one.truth.mean() for one in trials)
    assert review.estimate_study([short, long]).percent_time_frozen == pytest.approx(mean)


def test_a_sample_with_no_error_in_it_still_has_a_margin():
    sample = review.draw_clips(timeline(trial(0)).assign(freeze_probability=0.0))
    found = review.estimate(sample, sample.clips.assign(frozen_s=0))
    assert found.percent_time_frozen == 0 and 2 < found.ci_high < 15


@pytest.mark.parametrize(
    ("scores", "cause"),
    [
        (lambda clips: clips.assign(frozen_s=0)[1:], "1 of 24 clips are not scored"),
        (lambda clips: clips.assign(frozen_s=40), "beyond its length"),
        (lambda clips: clips.assign(frozen_s=0, unscorable_s=5), "No clip could be scored"),
        (lambda clips: clips, "column frozen_s"),
    ],
)
def test_what_gives_no_estimate_says_why(scores, cause):
    sample = review.draw_clips(timeline(trial(0)))
    with pytest.raises(GaitbookError, match=cause):
        review.estimate(sample, scores(sample.clips))


@pytest.mark.parametrize("video_start_s", [0, -12.5, 0.25])
def test_clips_go_to_elan_and_come_back_through_another_library(tmp_path, video_start_s):
    one = trial(0)
    sample = review.draw_clips(timeline(one), seed=3)
    assert 0 in sample.drawn, "so that a late video misses part of a clip"
    review.write_clips(sample, tmp_path / "clips.eaf", tmp_path / "walk & turn.mp4", video_start_s)
    with pytest.raises(GaitbookError, match="24 of 24 clips are not scored"):
        review.estimate(sample, review.read_scores(sample, tmp_path / "clips.eaf"))
    with pytest.raises(GaitbookError, match="exists already"):
        review.write_clips(sample, tmp_path / "clips.eaf")

    elan = pympi.Eaf(str(tmp_path / "clips.eaf"))
    origin_ms = int(elan.media_descriptors[0]["TIME_ORIGIN"])
    clips = elan.get_annotation_data_for_tier("clips")
    elan.remove_all_annotations_from_tier("clips")
    for start_ms, end_ms, _ in clips:
        elan.add_annotation("clips", start_ms, end_ms, "done")
    for start_ms, end_ms in 1000 * (runs(one.truth) / 2 - video_start_s) - origin_ms:
        elan.add_annotation("freezes", max(0, round(start_ms)), round(end_ms), "trembling")
    elan.to_file(str(tmp_path / "scored.eaf"))
    scores = review.read_scores(sample, tmp_path / "scored.eaf", tmp_path / "clips.eaf")
    before_the_video = np.array([[0, max(0, video_start_s)]])
    assert np.allclose(scores, scores_of(sample, runs(one.truth) / 2, before_the_video, sample.drawn))
    with pytest.raises(GaitbookError, match="not in this sample"):
        review.read_scores(review.draw_clips(timeline(one), seed=4), tmp_path / "scored.eaf")


def test_kappa_is_scikit_learns_on_the_time_that_both_scored():
    first, second = trial(0).truth, np.roll(trial(0).truth, 3)

    def finding(truth, scored):
        scored = np.array([scored], float)
        return Finding("", "whole", True, "video", 1, scored, scored[:0], spans.within(runs(truth), scored), [], None)

    found = agreement(finding(first, [0, 900]), finding(second, [200, 1200]))
    assert found["kappa"] == pytest.approx(cohen_kappa_score(first[200:900], second[200:900]), abs=1e-4)
    assert agreement(finding(first, [0, 100]), finding(second, [200, 1200])) is None


def test_replacing_a_clip_that_cannot_be_scored_keeps_the_figure_near_the_truth(tmp_path):
    one = Trial(np.arange(120) / 2, np.r_[np.full(50, 0.9), np.full(70, 0.02)], np.arange(120) < 50)
    for is_lost in (np.arange(120) < 10, np.arange(120) >= 110):
        shares = {}
        for replaces in (True, False):
            tallies, truth = replay_unscorable(one, is_lost, 0.2, 300, np.random.default_rng(0), replaces)
            shares[replaces] = np.array([found.share for found in tallies])
        # A draw that does not meet the lost clip cannot know of it, and gives the share of the whole recording.
        met_it = ~np.isclose(shares[False], one.truth.mean())
        assert met_it.sum() > 30
        assert np.allclose(shares[True], np.where(met_it, truth, one.truth.mean()))
        assert np.abs(shares[False][met_it] - truth).min() > 0.15

    sample = review.draw_clips(timeline(one), seed=1)
    sample.replacing(sample.clips.assign(unscorable_s=[5, 0])).save(tmp_path / "sample.json")
    assert len(review.Sample.load(tmp_path / "sample.json").clips) == 3
