"""The linear model of a trial, on one value for each person, condition and period. docs/study.md gives the method."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
import scipy

from gaitbook.outcomes.design import Design

FEWEST_PEOPLE = 3
"""For an interval: with both conditions if they are paired, and else in each group."""
WELCH = "Welch's t-test"
_NO_SPREAD = 1e-9
_DIGITS = 9
_MOST_FOR_EXACT_TIES = 13
Row = dict[str, Any]


def sides_of(values: pd.DataFrame, design: Design, level: str, column: str = "value") -> tuple[pd.Series, pd.Series]:
    """A column by person, in a level and in the reference. If they are paired, both are of the same people."""
    in_level = values[values.condition == level].groupby("person")[column].mean()
    in_reference = values[values.condition == design.levels[0]].groupby("person")[column].mean()
    if design.is_paired:
        return in_level.align(in_reference, join="inner")
    return in_level, in_reference


def _terms(values: pd.DataFrame, design: Design) -> pd.DataFrame:
    """The model's matrix, with columns headed (term, level). One that the earlier ones already give is left out."""
    if design.is_paired:
        matrix = pd.concat({"person": pd.get_dummies(values.person, dtype=float)}, axis=1)
    else:
        matrix = pd.DataFrame({("constant", ""): 1.0}, values.index)
    further = {("condition", level): values.condition == level for level in design.levels[1:]}
    further |= {("period", period): values.period == period for period in values.period.unique()[1:]}
    if design.time:
        further["baseline", ""] = values.baseline
    for name, column in further.items():
        if np.linalg.matrix_rank(np.column_stack([matrix, column])) > matrix.shape[1]:
            matrix[name] = column.astype(float)
    return matrix


def _name_of(terms: pd.DataFrame, design: Design) -> str:
    used = list(terms.columns.unique(0).drop("constant", errors="ignore"))
    if used == ["person", "condition"] and len(design.levels) == 2:
        return "paired t-test"
    kind = "ANCOVA" if "baseline" in used else "linear model"
    return f"{kind} with {', '.join(used[:-1])}{' and ' if used[1:] else ''}{used[-1]}"


def _least_squares(outcome: pd.Series, terms: pd.DataFrame, design: Design) -> dict[str, Row]:
    """By each level that the model has a term for."""
    from statsmodels.regression.linear_model import OLS

    fitted = OLS(outcome.to_numpy(float), terms.to_numpy()).fit()
    positions = {level: at for at, (term, level) in enumerate(terms.columns) if term == "condition"}
    found = {
        level: {"estimate": fitted.params[at], "model": _name_of(terms, design)} for level, at in positions.items()
    }
    if not positions or fitted.df_resid < 1 or np.sqrt(fitted.scale) < _NO_SPREAD:
        return found
    overall = fitted.f_test(np.eye(terms.shape[1])[list(positions.values())])
    # A paired trial's size goes by the spread of a person's difference.
    sd = np.sqrt(fitted.scale * (2 if design.is_paired else 1))
    for level, at in positions.items():
        ci_low, ci_high = fitted.conf_int()[at]
        found[level] |= {"ci_low": ci_low, "ci_high": ci_high, "p_value": fitted.pvalues[at]}
        found[level] |= {"standard_error": fitted.bse[at], "df": fitted.df_resid, "sd": sd}
        found[level]["overall_p_value"] = float(overall.pvalue)
    return found


def _welch(values: pd.DataFrame, design: Design) -> dict[str, Row]:
    """Groups with nothing to allow for keep their own variances, since a group that freezes more also varies more."""
    from statsmodels.stats.oneway import anova_oneway
    from statsmodels.stats.weightstats import CompareMeans

    groups = [own.to_numpy(float) for _, own in values.groupby("condition").value]
    overall_p_value = np.nan
    if len(groups) > 1 and min(map(np.ptp, groups)) > _NO_SPREAD:
        overall_p_value = anova_oneway(groups, use_var="unequal").pvalue
    found = {}
    for level in design.levels[1:]:
        group, reference = (side.to_numpy(float) for side in sides_of(values, design, level))
        if not len(group) or not len(reference):
            continue
        found[level] = {"estimate": group.mean() - reference.mean(), "model": WELCH}
        if min(len(group), len(reference)) < 2 or max(np.ptp(group), np.ptp(reference)) < _NO_SPREAD:
            continue
        means = CompareMeans.from_data(group, reference)
        ci_low, ci_high = means.tconfint_diff(usevar="unequal")
        _, p_value, freedom = means.ttest_ind(usevar="unequal")
        sd = np.sqrt((group.var(ddof=1) + reference.var(ddof=1)) / 2)
        found[level] |= {"ci_low": ci_low, "ci_high": ci_high, "p_value": p_value}
        found[level] |= {"standard_error": means.std_meandiff_separatevar, "df": freedom, "sd": sd}
        found[level]["overall_p_value"] = overall_p_value
    return found


def _signed_rank_p_value(differences: np.ndarray) -> float:
    changed = differences[differences != 0]
    has_ties = len(np.unique(np.abs(changed))) < len(differences)
    if not has_ties or len(differences) > _MOST_FOR_EXACT_TIES:
        return scipy.stats.wilcoxon(differences).pvalue
    if len(changed) < 2:
        return 1.0
    # SciPy's wilcoxon gives this very figure, but ranks anew for each of thousands of patterns of signs.
    signed_ranks = np.sign(changed) * scipy.stats.rankdata(np.abs(changed))
    return scipy.stats.permutation_test([signed_ranks], np.sum, permutation_type="samples", vectorized=True).pvalue


def _rank_test(values: pd.DataFrame, terms: pd.DataFrame, design: Design, level: str) -> tuple[str, float]:
    """The name and two-sided p-value of the rank test that allows for what the model does."""
    allows_for = set(terms.columns.unique(0)) & {"period", "baseline"}
    # Sums that are equal but for their last bits are ties.
    values = values.round({"value": _DIGITS, "baseline": _DIGITS})
    in_level, in_reference = sides_of(values, design, level)
    differences = (in_level - in_reference).round(_DIGITS)
    if not allows_for and design.is_paired:
        return "Wilcoxon's signed-rank test", _signed_rank_p_value(differences.to_numpy())
    if not allows_for:
        return "Mann and Whitney's test", scipy.stats.mannwhitneyu(in_level, in_reference).pvalue
    is_two_by_two = values.period.nunique() == 2 == values.condition.nunique() and len(values) == 2 * len(in_level)
    if allows_for == {"period"} and is_two_by_two:
        periods = values[values.condition == level].set_index("person").period[in_level.index]
        is_one_sequence = periods == periods.iloc[0]
        found = scipy.stats.mannwhitneyu(differences[is_one_sequence], -differences[~is_one_sequence])
        return "Mann and Whitney's test of the two sequences' differences between periods", found.pvalue
    ranked = values.assign(baseline=values.baseline.rank())
    found = _least_squares(values.value.rank(), _terms(ranked, design), design)
    return "the same model on ranks", found.get(level, {}).get("p_value", np.nan)


def _why_no_interval(row: Row, design: Design) -> str | None:
    if design.is_paired and row["n_level"] < FEWEST_PEOPLE:
        return f"An interval needs {FEWEST_PEOPLE} people with both conditions, and there are {row['n_level']}."
    if min(row["n_level"], row["n_reference"]) < FEWEST_PEOPLE:
        counts = f"{row['n_level']} and {row['n_reference']}"
        return f"An interval needs {FEWEST_PEOPLE} people a group, and they have {counts}."
    if "p_value" not in row:
        return "The model fits everyone exactly, as when nobody freezes, so there is no interval."
    return None


def fit(values: pd.DataFrame, design: Design) -> list[Row]:
    """A row of effects.csv for each level against the reference. Where one has no interval, its `note` says why.

    `values` has `person`, `condition`, `period` and `value`, and `baseline` if the design has one.
    """
    values = values.reindex(columns=["person", "condition", "period", "value", "baseline"])
    values = values.dropna(subset=["value", "baseline"] if design.time else ["value"])
    if design.is_paired:
        values = values[values.groupby("person").condition.transform("nunique") > 1]
    terms = pd.DataFrame()
    found: dict[str, Row] = {}
    if len(values):
        terms = _terms(values, design)
        found = (
            _least_squares(values.value, terms, design) if design.is_paired or design.time else _welch(values, design)
        )

    rows: list[Row] = []
    for level in design.levels[1:]:
        in_level, in_reference = sides_of(values, design, level)
        row: Row = {"n_people": len({*in_level.index, *in_reference.index}), "n_level": len(in_level)}
        row |= {"n_reference": len(in_reference), "mean_level": in_level.mean(), "mean_reference": in_reference.mean()}
        row["baseline_level"], row["baseline_reference"] = map(
            pd.Series.mean, sides_of(values, design, level, "baseline")
        )
        own = found.get(level, {}) if len(in_level) and len(in_reference) else {}
        if note := _why_no_interval(row | own, design):
            rows.append(row | {"estimate": own.get("estimate"), "model": own.get("model"), "note": note})
            continue
        # Some versions of SciPy warn of ties and of small samples.
        with warnings.catch_warnings(action="ignore"):
            rank_test, rank_p_value = _rank_test(values, terms, design, level)
        rows.append(row | own | {"rank_test": rank_test, "rank_p_value": rank_p_value})

    # Holm's correction. That of statsmodels collects garbage on each call, which took most of a study's time.
    tested = sorted((row for row in rows if "p_value" in row), key=lambda row: row["p_value"])
    adjusted = 0.0
    for rank, row in enumerate(tested):
        adjusted = max(adjusted, (len(tested) - rank) * row["p_value"])
        row["holm_p_value"] = min(1, adjusted)
    return rows
