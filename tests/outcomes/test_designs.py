"""Each design, with an effect, none and a harm planted in its labels, against its model written out by hand."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.anova import anova_lm
from trials import PRIMARY, crossed, study, with_percents, write_trial, written
from whole_book import NOT_A_NUMBER, words_on

from gaitbook.outcomes import levels

pytestmark = pytest.mark.usefixtures("no_pages")
PLANTED = pytest.mark.parametrize(
    ("points", "verdict"), [(-20, "People froze less"), (0, "There is no clear difference"), (20, "People froze more")]
)
DRUG = "C(arm, Treatment('placebo'))"


def by_hand(formula, table, term=f"{DRUG}[T.drug]"):
    fitted = smf.ols(formula, table).fit()
    return [fitted.params[term], *fitted.conf_int().loc[term], fitted.pvalues[term]]


def found(folder, query=PRIMARY):
    return written(folder).query(query)[["estimate", "ci_low", "ci_high", "p_value"]].squeeze().tolist()


def same(figures):
    return pytest.approx(list(figures), rel=1e-5, abs=1e-9)


def arms(table):
    return table.assign(arm=np.where(table.number % 2, "drug", "placebo"))


def parallel(points, visits=("baseline", "week12")):
    table = arms(crossed(12, visit=visits))
    return with_percents(table, points * ((table.arm == "drug") & (table.visit == "week12")))


def crossover(points):
    """Ten of twelve have placebo first, and everyone freezes less the second time."""
    table = crossed(12, arm=["drug", "placebo"])
    table["period"] = np.where((table.number < 10) == (table.arm == "placebo"), 1, 2)
    return with_percents(table, points * (table.arm == "drug") - 7 * (table.period == 2))


@PLANTED
def test_pairs(tmp_path, recordings, points, verdict):
    table = crossed(12, arm=["drug", "placebo"])
    table = with_percents(table, points * (table.arm == "drug"))
    write_trial(tmp_path, recordings, table)
    assert study(tmp_path, recordings, "--compare", "arm").startswith(verdict)
    wide = table.pivot(index="person", columns="arm", values="percent")
    theirs = stats.ttest_rel(wide.drug, wide.placebo)
    assert found(tmp_path) == same([(wide.drug - wide.placebo).mean(), *theirs.confidence_interval(), theirs.pvalue])
    assert found(tmp_path)[0] == pytest.approx(points, abs=2)
    effect = written(tmp_path).query(PRIMARY).squeeze()
    assert effect.rank_p_value == pytest.approx(stats.wilcoxon((wide.drug - wide.placebo).round(2)).pvalue)


@PLANTED
def test_two_groups(tmp_path, recordings, points, verdict):
    table = parallel(points).query("visit == 'week12'")
    write_trial(tmp_path, recordings, table)
    assert study(tmp_path, recordings, "--compare", "arm").startswith(verdict)
    drug, placebo = (own for _, own in table.groupby("arm").percent)
    theirs = stats.ttest_ind(drug, placebo, equal_var=False)
    assert found(tmp_path) == same([drug.mean() - placebo.mean(), *theirs.confidence_interval(), theirs.pvalue])
    assert written(tmp_path).query(PRIMARY).rank_p_value.item() == pytest.approx(
        stats.mannwhitneyu(drug, placebo).pvalue
    )


@PLANTED
def test_two_arms_with_a_baseline_and_three_follow_ups(tmp_path, recordings, points, verdict):
    table = parallel(points, ["week12", "baseline", "month2", "week4"])
    write_trial(tmp_path, recordings, table)
    assert study(tmp_path, recordings, "--compare", "arm").startswith(verdict)
    wide = table.pivot(index=["person", "arm"], columns="visit", values="percent").reset_index()
    assert found(tmp_path) == same(by_hand(f"week12 ~ {DRUG} + baseline", wide))
    assert found(tmp_path)[0] == pytest.approx(points, abs=3)
    of_the_labels = "source == 'labels' and outcome == 'percent_time_frozen'"
    assert list(written(tmp_path).query(of_the_labels).follow_up) == ["week12", "month2", "week4"]
    early = found(tmp_path, f"{of_the_labels} and follow_up == 'week4' and role == 'exploratory'")
    assert early == same(by_hand(f"week4 ~ {DRUG} + baseline", wide))
    assert "analysis of covariance" in (tmp_path / "study/methods.md").read_text(encoding="utf-8")


@PLANTED
def test_a_crossover_allows_for_the_period(tmp_path, recordings, points, verdict):
    table = crossover(points)
    write_trial(tmp_path, recordings, table)
    assert study(tmp_path, recordings, "--compare", "arm").startswith(verdict)
    assert found(tmp_path) == same(by_hand(f"percent ~ {DRUG} + C(period) + person", table))
    assert found(tmp_path)[0] == pytest.approx(points, abs=2)
    wide = table.pivot(index="person", columns="period", values="percent")
    changes = (wide[2] - wide[1]).round(2).to_numpy()
    theirs = stats.mannwhitneyu(changes[:10], changes[10:]).pvalue
    assert written(tmp_path).query(PRIMARY).rank_p_value.item() == pytest.approx(theirs)


@pytest.mark.parametrize(
    ("column", "spelt"),
    [
        ("sequence", lambda placebo_first, period: np.where(placebo_first, "AB", "BA")),
        ("Order", lambda placebo_first, period: np.where(placebo_first, "placebo first", "drug first")),
        ("order", lambda placebo_first, period: period),
        ("visit", lambda placebo_first, period: "V" + period.astype(str)),
    ],
)
def test_other_columns_say_the_period_as_well(tmp_path, recordings, column, spelt):
    table = crossover(0)
    cells = spelt(table.person < "p10", table.period)
    write_trial(tmp_path, recordings, table.drop(columns="period").assign(**{column: cells}))
    study(tmp_path, recordings, "--compare", "arm")
    assert found(tmp_path) == same(by_hand(f"percent ~ {DRUG} + C(period) + person", table))
    study(tmp_path, recordings, "--compare", "arm", "--pool", column)
    assert found(tmp_path) == same(by_hand(f"percent ~ {DRUG} + person", table))


def test_a_crossover_in_one_order_says_what_it_cannot_tell(tmp_path, recordings):
    write_trial(tmp_path, recordings, crossover(0).query("person < 'p10'"))
    assert "cannot be told from that of practice" in study(tmp_path, recordings, "--compare", "arm")
    assert written(tmp_path).query(PRIMARY).model.item() == "paired t-test"


@PLANTED
def test_a_crossover_with_a_baseline_in_each_period_asks_and_then_allows_for_both(
    tmp_path, recordings, points, verdict
):
    table = crossed(10, arm=["drug", "placebo"], when=["pre", "post"])
    table["period"] = np.where((table.number < 7) == (table.arm == "placebo"), 1, 2)
    table = with_percents(table, points * ((table.arm == "drug") & (table.when == "post")) - 5 * table.period)
    write_trial(tmp_path, recordings, table)
    asked = study(tmp_path, recordings, "--compare", "arm", code=2)
    assert '--baseline "when=pre"' in asked and "--pool when" in asked
    assert study(tmp_path, recordings, "--compare", "arm", "--baseline", "when=pre").startswith(verdict)
    wide = table.pivot(index=["person", "arm", "period"], columns="when", values="percent").reset_index()
    assert found(tmp_path) == same(by_hand(f"post ~ {DRUG} + C(period) + person + pre", wide))


@PLANTED
@pytest.mark.parametrize("is_paired", [True, False])
def test_doses_are_set_against_0_with_an_overall_test_and_holms_correction(
    tmp_path, recordings, points, verdict, is_paired
):
    table = crossed(12, dose=[100, 50, 0])
    if not is_paired:
        table = crossed(24).pipe(lambda own: own.assign(dose=100 - 50 * (own.number % 3)))
    table = with_percents(table, points * np.sqrt(table.dose / 100))
    write_trial(tmp_path, recordings, table)
    said = study(tmp_path, recordings, "--compare", "dose")
    assert said.splitlines()[1].startswith(verdict) and "after Holm's correction" in said and "overall test" in said
    effects = written(tmp_path).query(PRIMARY)
    assert list(effects.contrast) == ["50 - 0", "100 - 0"]
    groups = [own for _, own in table.groupby("dose").percent]
    if is_paired:
        p_values = [by_hand("percent ~ C(dose) + person", table, f"C(dose)[T.{dose}]")[3] for dose in (50, 100)]
        overall = anova_lm(smf.ols("percent ~ person + C(dose)", table).fit())["PR(>F)"]["C(dose)"]
    else:
        p_values = [stats.ttest_ind(own, groups[0], equal_var=False).pvalue for own in groups[1:]]
        overall = stats.f_oneway(*groups, equal_var=False).pvalue
    smaller, larger = sorted(p_values)
    assert list(effects.p_value) == same(p_values) and list(effects.overall_p_value) == same([overall] * 2)
    assert sorted(effects.holm_p_value) == same([min(1, 2 * smaller), min(1, max(2 * smaller, larger))])


@PLANTED
def test_only_tests_done_in_both_conditions_count_and_with_the_same_weight(tmp_path, recordings, points, verdict):
    """With the drug, the hard test is done twice, and a harder one is added."""
    table = crossed(6, arm=["drug", "placebo"], test=["walk", "turn", "turn again", "doorway"])
    table = table.query("arm == 'drug' or test in ['walk', 'turn']").replace({"test": {"turn again": "turn"}})
    table = with_percents(
        table, points * (table.arm == "drug") + table.test.map({"walk": -5, "turn": 15, "doorway": 20})
    )
    write_trial(tmp_path, recordings, table)
    assert study(tmp_path, recordings, "--compare", "arm").startswith(verdict)
    by_test = table.query("test != 'doorway'").groupby(["person", "arm", "test"]).percent.mean()
    values = by_test.groupby(["person", "arm"]).mean().reset_index()
    assert found(tmp_path) == same(by_hand(f"percent ~ {DRUG} + person", values))
    assert (
        list(written(tmp_path, "left_out").why)
        == ["The same test is missing from another condition of the person."] * 6
    )


def test_whoever_has_two_conditions_makes_it_paired_unless_the_flag_says_otherwise(tmp_path, recordings):
    table = crossed(12, arm=["drug", "placebo"])
    table = with_percents(table[(table.number < 3) | ((table.number % 2 == 0) == (table.arm == "drug"))], 0)
    write_trial(tmp_path, recordings, table)
    study(tmp_path, recordings, "--compare", "arm")
    assert written(tmp_path).query(PRIMARY)[["design", "n_people"]].squeeze().tolist() == ["paired", 3]
    assert len(written(tmp_path, "left_out")) == 9
    study(tmp_path, recordings, "--compare", "arm", "--design", "groups")
    assert written(tmp_path).query(PRIMARY)[["design", "n_people"]].squeeze().tolist() == ["between groups", 9]
    assert set(written(tmp_path, "left_out").person) == {"p00", "p01", "p02"}


def test_groups_over_visits_with_no_plain_baseline_stop_until_a_flag_says(tmp_path, recordings):
    table = parallel(-20)
    write_trial(tmp_path, recordings, table.replace({"visit": {"baseline": "1", "week12": "2"}}))
    asked = study(tmp_path, recordings, "--compare", "arm", code=2)
    assert '--baseline "visit=1"' in asked and "--pool visit" in asked
    study(tmp_path, recordings, "--compare", "arm", "--baseline", "visit=1")
    wide = table.pivot(index=["person", "arm"], columns="visit", values="percent").reset_index()
    assert found(tmp_path) == same(by_hand(f"week12 ~ {DRUG} + baseline", wide))
    study(tmp_path, recordings, "--compare", "arm", "--pool", "visit")
    assert found(tmp_path)[0] == pytest.approx(-table.groupby("arm").percent.mean().diff().iloc[1])


def test_a_person_without_a_baseline_is_left_out_by_name_and_a_screening_visit_is_no_follow_up(tmp_path, recordings):
    table = parallel(-20, ["screening", "baseline", "week12"]).query("person != 'p03' or visit != 'baseline'")
    write_trial(tmp_path, recordings, table)
    study(tmp_path, recordings, "--compare", "arm")
    assert set(written(tmp_path).follow_up) == {"week12"} and written(tmp_path).query(PRIMARY).n_people.item() == 11
    methods = (tmp_path / "study/methods.md").read_text(encoding="utf-8")
    assert "12 because the visit is before the baseline" in methods
    assert "1 because they have no recording at visit baseline" in methods


def test_an_interval_is_cut_to_what_is_possible_and_a_rank_test_that_disagrees_is_said(tmp_path, recordings):
    table = crossed(3, arm=["drug", "placebo"]).drop(columns="number")
    write_trial(tmp_path, recordings, table.assign(percent=[99, 1, 95, 0, 60, 2]))
    said = study(tmp_path, recordings, "--compare", "arm")
    assert found(tmp_path)[2] == 100 and "The rank test disagrees with the model (p = 0.250" in said


def test_the_people_needed_give_the_reported_test_its_power(tmp_path, recordings):
    write_trial(tmp_path, recordings, parallel(-20))
    study(tmp_path, recordings, "--compare", "arm", "--effect", 2)
    needed = written(tmp_path, "people_needed").people_at_80.item()
    sd = written(tmp_path).query(PRIMARY).sd.item()
    rng = np.random.default_rng(0)
    arm = np.repeat([0, 1], needed)
    significant = []
    for _ in range(1000):
        baseline = rng.uniform(30, 55, 2 * needed)
        matrix = np.column_stack([arm, baseline, np.ones(2 * needed)])
        estimates, squares, *_ = np.linalg.lstsq(matrix, baseline + 2 * arm + rng.normal(0, sd, 2 * needed))
        error = np.sqrt(squares[0] / (2 * needed - 3) * np.linalg.inv(matrix.T @ matrix)[0, 0])
        significant.append(abs(estimates[0]) / error > stats.t.ppf(0.975, 2 * needed - 3))
    assert np.mean(significant) == pytest.approx(0.8, abs=0.05)


def test_reliability_and_correlation_are_those_of_the_planted_percents(tmp_path, recordings, monkeypatch):
    monkeypatch.undo()
    table = with_percents(crossed(8, medication=["on", "off"], visit=[2, 13]), 0)
    means = table.groupby(["person", "medication"]).percent.transform("mean")
    table["NFOG-Q"] = (means / 3 + np.random.default_rng(0).normal(0, 2, 16).repeat(2)).round(1)
    write_trial(tmp_path, recordings, table.assign(**{"NFOG-Q": table["NFOG-Q"].astype(str).str.replace(".", ",")}))
    said = study(tmp_path, recordings, "--retest", "visit", "--correlate", "NFOG-Q")
    off = table.query("medication == 'off'")
    which = "source == 'labels' and outcome == 'percent_time_frozen' and within == 'medication off'"

    squares = anova_lm(smf.ols("percent ~ person + C(visit)", off).fit()).mean_sq
    of_people = (squares["person"] - squares["Residual"]) / 2
    of_error = squares["Residual"] + (squares["C(visit)"] - squares["Residual"]) / 8
    reliability = written(tmp_path, "reliability").query(which).squeeze()
    assert reliability.icc == pytest.approx(of_people / (of_people + of_error))
    assert reliability["sem"] == pytest.approx(np.sqrt(max(of_error, squares["Residual"])))
    assert reliability.mdc == pytest.approx(1.96 * np.sqrt(2) * reliability["sem"], rel=1e-4)

    by_person = off.groupby("person")[["percent", "NFOG-Q"]].mean()
    correlation = written(tmp_path, "correlations").query(which).squeeze()
    assert correlation.rho == pytest.approx(stats.spearmanr(by_person).statistic) and correlation.n_people == 8
    assert correlation.rho_low < correlation.rho < correlation.rho_high < 1
    assert f"an ICC of {reliability.icc:.2f}" in said and f"ρ of {correlation.rho:.2f}" in said
    page = words_on((tmp_path / "study/report.html").read_text(encoding="utf-8"))
    assert "minimal detectable change" in page and not NOT_A_NUMBER.search(page)
    assert "line 2 has 'on', which is no number" in study(tmp_path, recordings, "--correlate", "medication", code=2)


def test_a_parallel_trial_has_a_page_with_the_levels_names(tmp_path, recordings, monkeypatch):
    monkeypatch.undo()
    write_trial(tmp_path, recordings, parallel(-20, ["baseline", "week4", "week12"]))
    study(tmp_path, recordings, "--compare", "arm")
    page = words_on((tmp_path / "study/report.html").read_text(encoding="utf-8"))
    assert "ANCOVA with condition and baseline" in page and "mean, “placebo”" in page and not NOT_A_NUMBER.search(page)


@pytest.mark.parametrize(
    "names",
    [
        ["0 mg", "50 mg", "100 mg"],
        ["No cue", "cue"],
        ["placebo patch", "rotigotine 4 mg"],
        ["on", "off"],
        ["0.0", "0.5"],
        ["none", "laser"],
        ["Sham tDCS", "active tDCS"],
    ],
)
def test_the_usual_reference_comes_first(names):
    assert list(levels.reference_first(names[::-1])) == names


@pytest.mark.parametrize(
    "names",
    [
        ["week 4", "Week12", "6 months", "1 year"],
        ["mid", "post", "follow-up"],
        ["V2", "V10"],
        ["2026-01-30", "2026-02-01"],
        ["post", "follow-up 1", "follow-up 2"],
    ],
)
def test_follow_ups_are_put_in_order_of_time(names):
    assert levels.in_order_of_time(names[::-1]) == names


def test_names_that_give_no_order_are_not_guessed_at():
    assert levels.in_order_of_time(["post", "week12"]) is None
    assert levels.in_order_of_time(["30/01/2026", "01/02/2026"]) is None
    assert levels.spelt_one_way(pd.Series(["Drug A", "drug a", "NA", "n/a"])).tolist() == ["Drug A", "Drug A", "", ""]
