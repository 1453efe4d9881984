"""A study's statistics, against SciPy, statsmodels and published figures."""

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.power import TTestIndPower, TTestPower

from gaitbook.outcomes import statistics
from gaitbook.outcomes.design import Design
from gaitbook.outcomes.findings import UNCHECKED
from gaitbook.outcomes.models import fit


@pytest.mark.parametrize("values", [[], [1.0, 5.0], [0.0] * 8])
@pytest.mark.parametrize("is_paired", [True, False])
def test_too_few_people_or_no_spread_gives_no_interval(values, is_paired):
    (found,) = fit(table_of(values, values, is_paired), Design("arm", ("a", "b"), is_paired))
    assert "interval" in found["note"] and not {"ci_low", "p_value"} & set(found)


def table_of(reference, level, is_paired):
    sides = {"a": reference, "b": level}
    rows = [
        (f"{number}{'' if is_paired else side}", side, "", value)
        for side in sides
        for number, value in enumerate(sides[side])
    ]
    return pd.DataFrame(rows, columns=["person", "condition", "period", "value"])


@given(
    st.lists(st.integers(-30, 90), min_size=3, max_size=20).filter(lambda values: len(set(values)) > 1), st.booleans()
)
def test_p_is_under_05_just_when_the_interval_leaves_out_0(values, is_paired):
    (found,) = fit(table_of([0] * len(values), values, is_paired), Design("arm", ("a", "b"), is_paired))
    assert (found["p_value"] < 0.05) == (found["ci_low"] > 0 or found["ci_high"] < 0)


def test_with_ties_the_rank_test_is_still_scipys():
    differences = [0, 0, 1, 1, -1, 2, 3, 3, 5]
    (found,) = fit(table_of([0] * 9, differences, is_paired=True), Design("arm", ("a", "b"), is_paired=True))
    assert found["rank_p_value"] == pytest.approx(stats.wilcoxon(differences).pvalue)


def test_the_correlations_interval_holds():
    rng = np.random.default_rng(0)
    truth = 6 / np.pi * np.arcsin(0.6 / 2)
    found = [
        statistics.correlation_of(*rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 25).T) for _ in range(500)
    ]
    assert np.mean([one["rho_low"] < truth < one["rho_high"] for one in found]) == pytest.approx(0.95, abs=0.025)


def test_what_a_studys_page_says_of_the_detector_and_of_few_people_is_what_the_book_found():
    found = pd.read_csv(ROOT / "reports/review/scores_effect.csv").set_index(["model", "protocol", "metric"]).value
    effects = found.xs(("unseen_cohort", "effect_points"), level=[1, 2])
    assert "about half" in UNCHECKED and effects["detector_alone"] / effects["all_labels"] == pytest.approx(
        0.5, abs=0.15
    )
    assert "about nine times in ten" in (ROOT / "notebooks/yours/study.ipynb").read_text(encoding="utf-8")
    assert found["all_labels", "studies_of_12", "effect_coverage"] == pytest.approx(0.9, abs=0.03)


def test_the_icc_and_its_interval_are_those_of_shrout_and_fleisss_example():
    ratings = np.array([[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]], float)
    assert list(statistics.icc_with_interval(ratings).values()) == pytest.approx([0.290, 0.019, 0.761], abs=1e-3)


@pytest.mark.parametrize(("effect", "power"), [(2, 0.8), (5, 0.9), (20, 0.8)])
def test_the_people_needed_are_those_of_statsmodels(effect, power):
    for groups, peer in [(1, TTestPower()), (2, TTestIndPower())]:
        theirs = peer.solve_power(effect / 17.5, alpha=0.05, power=power)
        ours = statistics.people_needed(
            effect, 17.5 * np.sqrt(groups), power, 0.05, lambda people, groups=groups: groups * (people - 1)
        )
        assert ours == np.ceil(theirs)


def test_scoring_everything_leaves_the_spread_between_people():
    assert statistics.narrowed_by(variance=25, of_the_sample=9, share=0.1, larger_share=1) == pytest.approx(4 / 5)
    assert statistics.narrowed_by(variance=25, of_the_sample=9, share=0.1, larger_share=0.1) == 1
