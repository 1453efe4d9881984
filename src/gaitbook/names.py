"""What pages and figures call things. The scoreboard and params.yaml keep the identifiers.

A name that is not here, such as that of a user's own model, is shown as it is.
"""

import re
from collections.abc import Sequence
from typing import Any

_AXES = {"xy": "forward and vertical", "xz": "forward and lateral", "yz": "vertical and lateral", "xyz": "all axes"}
_SVMS = {
    "linear": "Linear SVM",
    "rbf": "RBF SVM",
    "linear_balanced": "Weighted linear SVM",
    "rbf_balanced": "Weighted RBF SVM",
}
MODELS = {
    # Guesses
    "commonest_class": "Always the commonest answer",
    "always_frozen": "Always “frozen”",
    "always_patient": "Always “patient”",
    "always_off": "Always “off”",
    "each_in_turn": "Each activity in turn",
    "better_trivial_guess": "The better trivial guess",
    # Activity
    "xgboost_15": "Boosted trees, 15 samples",
    "xgboost_50": "Boosted trees, 50 samples",
    "xgboost_100": "Boosted trees, 100 samples",
    "unoriented": "Boosted trees, any orientation",
    # Freezes from tsfresh, and from the freeze index
    "adaboost": "Boosted forests",
    "xgboost": "Boosted trees",
    "rule": "Bächlin's rule",
    "rule_fixed": "Freeze index, Bächlin's thresholds",
    "rule_common": "Freeze index, common thresholds",
    "rule_tuned": "Freeze index, a patient's own thresholds",
    **_SVMS,
    **{f"{svm}_{axes}": f"{name}, {words}" for svm, name in _SVMS.items() for axes, words in _AXES.items()},
    # Freeze networks
    "raw_svm": "SVM on the signal",
    "raw_forest": "Random forest on the signal",
    "raw_knn": "Nearest neighbours on the signal",
    "raw_logistic": "Logistic regression on the signal",
    "raw_mlp_1_small": "Small 1-layer network on the signal",
    **{f"raw_mlp_{layers}": f"{layers}-layer network on the signal" for layers in (1, 2, 3, 4)},
    "raw_cnn": "CNN on the signal",
    "raw_automl": "AutoML on the signal",
    "indices_svm_rbf": "RBF SVM on freeze indices",
    "indices_svm_linear": "Linear SVM on freeze indices",
    "indices_forest": "Random forest on freeze indices",
    "indices_knn": "Nearest neighbours on freeze indices",
    "indices_logistic": "Logistic regression on freeze indices",
    "indices_mlp": "Network on freeze indices",
    "image_cnn": "CNN on images",
    "scalogram_cnn": "CNN on scalograms",
    "ladder_cnn": "CNN on images, under other splits",
    # Baselines
    "band_trees": "Boosted trees on band powers",
    "minirocket": "MiniRocket",
    "tcn": "Temporal convolutional network",
    # Diagnosis and medication
    "logistic": "Logistic regression",
    "decision_tree": "Decision tree",
    "knn": "Nearest neighbours",
    "svc": "SVM",
    "svm": "SVM",
    "network": "Neural network",
    "random_forest": "Random forest",
    "naive_bayes": "Naive Bayes",
    "age_alone": "Age alone",
    "age_matched": "People matched for age",
    "shuffled_diagnoses": "Diagnoses shuffled",
    "sub_study_alone": "The sub-study alone",
    "unseen_sub_study": "A sub-study never seen",
    "vertical_only": "The vertical axis alone",
    "paired": "The paired model",
    # Our own
    "freeze_index": "Freeze index, Bächlin's thresholds",
    "shipped": "Our detector",
    "shipped_daily": "Our detector, task daily",
    "shipped_turning": "Our detector, task turning",
    "shipped_at_20_hz": "Our detector, at 20 Hz",
    "shipped_turned": "Our detector, sensor turned",
    "shipped_without_gravity": "Our detector, without gravity",
    "shipped_without_site": "Our detector, site not given",
    "detector_alone": "The detector alone",
    "fifth": "A fifth of the video, guided by the detector",
    "tenth": "A tenth of the video, guided by the detector",
    "all_labels": "All of the video",
    "plain_fifth": "A plain random fifth of the video",
    "completed_tenth": "Completed from a random tenth",
    "completed_rounds": "Completed after the rounds",
    "wrong_rater_alone": "A rater who is a little wrong, on all of the video",
    "completed_tenth_wrong_rater": "Completed from that rater's random tenth",
    "completed_rounds_wrong_rater": "Completed after that rater's rounds",
    "personalised": "Our detector, with a patient's earlier half labelled",
    # The walks of the gait reference
    "gait_measures": "Our gait measures",
    "straight_whole_trials": "Straight walks, whole trials",
    "daily_whole_trials": "Course of everyday tasks, whole trials",
}
MODELS_OF_A_STUDY = {
    "device": {"detector": "Our detector in C"},
    "gait": {
        "straight": "Straight walks, within the reference's bouts",
        "daily": "Course of everyday tasks, within the reference's bouts",
        "cadence_spm": "Cadence",
        "stride_time_s": "Stride time",
        "step_time_cv": "Step time variability",
        "stride_time_cv": "Stride time variability",
        "step_asymmetry": "Step asymmetry",
        "step_regularity": "Step regularity",
        "stride_regularity": "Stride regularity",
        "intensity_g": "Intensity of motion",
        "stride_length_m": "Stride length",
        "speed_mps": "Walking speed",
    },
}
"""Identifiers that mean something else outside that study's rows of the scoreboard."""
_ENDINGS = {
    "_learnt_threshold": ", learnt threshold",
    "_pretrained": " (pretrained)",
    "_made_elsewhere": " (made elsewhere)",
    "_streaming": ", streaming",
    "_one_patient": ", trained on one patient",
    "_per_person": ", one verdict a person",
}
_RANKED_INDEX = {"index/rule_fixed": "Freeze index", "index/rule_causal": "Freeze index, causal"}
"""In the ranking, its threshold is learnt as every method's is."""
_STUDY_IN_FRONT = re.compile(r"^(index|networks|tsfresh|baseline|detector)/")
METRICS = {
    "f1": "F1",
    "auroc": "AUROC",
    "auroc_within_folds": "AUROC within folds",
    "auroc_per_person": "mean AUROC per person",
    "auroc_frozen": "AUROC in a freeze",
    "auroc_before": "AUROC just before one",
    "icc_percent_frozen": "ICC of percent time frozen",
    "icc_freeze_count": "ICC of the count of freezes",
    "freezes_counted": "freezes counted, for each on video",
    "f1_freezes": "F1 over freezes",
    "caught_in_time": "share of freezes caught in time",
    "foreseen": "share of freezes foreseen",
    "false_cues_per_hour": "false cues an hour",
    "f1_unscored": "F1 on unscored time",
    "f1_whole": "F1 over the whole",
    "icc_percent_by_recording": "ICC of percent time frozen, by recording",
    "freezes_found": "share of video's freezes found",
    "counted_are_real": "share of those counted that are on video",
    "effect_freezes": "effect of medication (freezes a trial)",
    "share_of_the_effect": "share of video's effect",
    "caught_under_2s": "caught, under 2 s",
    "caught_2_to_5s": "caught, 2 to 5 s",
    "caught_from_5s": "caught, 5 s or more",
    "caught_at_the_start": "caught, at the start",
    "caught_in_a_turn": "caught, in a turn",
    "caught_in_walking": "caught, in walking",
    "bias_percent_frozen": "bias in percent time frozen",
    "bias_freeze_count": "bias in the count of freezes",
    "limits_percent_frozen": "limits of agreement, percent time frozen",
    "limits_freeze_count": "limits of agreement, count of freezes",
    "false_alarms_per_hour": "false alarms an hour",
    "error_points": "error in percent time frozen (points)",
    "icc_without_the_always_frozen": "ICC without patients who are almost always frozen",
    "share_frozen_labelled": "share frozen on video",
    "share_frozen_called": "share called frozen",
    "interval_coverage": "coverage of a person's interval",
    "interval_coverage_worst_person": "coverage for the worst person",
    "interval_coverage_study_mean": "coverage for the study's mean",
    "interval_width_points": "width of a person's interval (points)",
    "interval_width_study_mean_points": "width for the study's mean (points)",
    "effect_points": "effect of medication (points)",
    "effect_coverage": "coverage of the effect's interval",
    "effect_width_points": "width of the effect's interval (points)",
    "found": "share of the bout found",
    "cadence_error_percent": "cadence error (%)",
    "cadence_spm": "cadence (steps/min)",
    "stride_time_cv": "stride time variability",
    "step_time_cv": "step time variability",
    "found_is_walking": "share of what is found that is walking",
    "n_people": "people",
    "intensity_g": "intensity (g)",
}
_OF_A_METRIC = {
    "_less_freeze_index": ", difference from the freeze index",
    "_shifted": ", alarms shifted in time",
    "_sd_over_seeds": ", standard deviation over seeds",
}
PROTOCOLS = {
    "published": "as published",
    "person": "new people",
    "unseen_cohort": "a new laboratory",
    "time_blocks": "other blocks of time",
    "later_data": "later data",
    "recording": "new recordings",
}
COHORTS = {
    "daphnet": "Daphnet",
    "tdcsfog": "tDCS FOG",
    "saopaulo": "São Paulo",
    "defog": "DeFOG",
    "stanford": "Stanford",
    "fogstar": "FoG-STAR",
    "wisdm": "WISDM",
    "hapt": "HAPT",
    "dsads": "Daily and sports",
    "gaitpdb": "PhysioNet insoles",
    "mpower": "mPower",
    "gait-reference": "Gait reference",
    "all_patients": "All patients",
}
LABELS = {
    "worn_s": "Time worn (s)",
    "percent_time_frozen": "Time frozen (%)",
    "episode_count": "Freezes",
    "median_episode_s": "Median freeze (s)",
    "steps": "Steps",
    "cadence_spm": "Cadence (steps/min)",
    "step_time_s": "Step time (s)",
    "stride_time_s": "Stride time (s)",
    "stride_time_cv": "Stride time variability (CV)",
    "step_time_cv": "Step time variability (CV)",
    "step_asymmetry": "Step asymmetry (0 is even)",
    "step_regularity": "Step regularity (1 is perfect)",
    "stride_regularity": "Stride regularity (1 is perfect)",
    "intensity_g": "Intensity (g)",
    "step_length_m": "Step length (m)",
    "stride_length_m": "Stride length (m)",
    "speed_mps": "Speed (m/s)",
}
"""The measures of a user's recording, by their keys in its summary."""
_MOST_NAMED = 8
_UNITS = {"s": "s", "ms": "ms", "m": "m", "g": "g", "hz": "Hz", "mps": "m/s", "spm": "steps/min"}
_INPUTS = {
    "raw": "the window's samples",
    "indices": "the window's three freeze indices, one for each axis",
    "image": "the window, folded into a small colour image with an axis for each colour",
    "scalogram": "a picture of the window's power by time and frequency",
}
_SETTINGS = {
    "c": "penalty C",
    "balanced": "classes weighted equally",
    "hidden": "width of each hidden layer",
    "filters": "filters in each convolution",
    "batch": "windows in a batch",
    "feature_share": "share of the features for each tree",
    "max_train": "limit on the training windows of a fold of patients",
    "precompute": "kernel computed in advance",
    "primal": "solved in the primal form",
    "grid": "settings searched",
    "features": "set of features",
}
_ESTIMATORS = {
    "xgboost": "Boosted trees (XGBoost) are many small decision trees, each correcting the errors of those before it.",
    "boosted_forests": "AdaBoost fits several random forests in turn, and each attends to what the last got wrong.",
    "random_forest": "A random forest lets many decision trees vote, each grown on its own sample of the data.",
    "decision_tree": "A decision tree asks yes-or-no questions, of one feature at a time.",
    "svm": "A support vector machine (SVM) draws the boundary with the widest margin between the two classes.",
    "knn": "Nearest neighbours (kNN) gives the answer of the most similar examples that it was trained on.",
    "logistic": "Logistic regression turns a weighted sum of its inputs into a probability.",
    "naive_bayes": "Naive Bayes weighs each feature as if it were independent of the others.",
    "network": "A neural network is layers of weighted sums, whose weights are learnt from examples.",
    "band_trees": "Boosted trees are given the window's power in 11 bands from 0.5 to 20 Hz, on each axis and in all.",
    "minirocket": "MiniRocket slides fixed patterns along the window, and a linear model weighs how often they fit.",
    "tcn": "A temporal convolutional network (TCN) reads a whole recording, and sees about 8 s to either side.",
    "automl": "AutoML tries several kinds of tree models and their settings, and keeps the best.",
}


def model_name(model: str) -> str:
    """Such as "CNN on images, learnt threshold" for `image_cnn_learnt_threshold`."""
    for ending, words in _ENDINGS.items():
        if model.endswith(ending):
            return model_name(model.removesuffix(ending)) + words
    if gate := re.fullmatch(r"gate_(none|([\d.]+)s)", model):
        return f"Our detector, only within {gate[2]} s of walking" if gate[2] else "Our detector, without a gate"
    if labelled := re.fullmatch(r"personalised_([\d.]+)_min", model):
        return f"Our detector, with {labelled[1]} min of a patient's labels"
    if model in _RANKED_INDEX:
        return _RANKED_INDEX[model]
    name = MODELS.get(_STUDY_IN_FRONT.sub("", model), model)
    if model.startswith("tsfresh/") and name != model:
        return f"{name} on tsfresh"
    if model.startswith("index/") and "SVM" in name:
        return name.replace("SVM", "SVM on the index")
    return name


def cohort_name(cohort: str) -> str:
    """Such as "Daphnet, thigh" for `daphnet-thigh`."""
    name, _, site = cohort.rpartition("-")
    if cohort not in COHORTS and name in COHORTS:
        return f"{COHORTS[name]}, {site}"
    return COHORTS.get(cohort, cohort)


def with_cohorts_named(text: str) -> str:
    """Running text, with each cohort's identifier as its name. One that is part of a path stays."""
    cohorts = "|".join(COHORTS)
    identifier = rf"(?<![\w/-])({cohorts})(-(ankle|thigh|trunk))?(?![\w/-])"
    return re.sub(identifier, lambda found: cohort_name(found[0]), text)


def column_name(column: str) -> str:
    """A metric or any other column of ours, such as "median delay (s)" for `median_delay_s`."""
    if column in METRICS:
        return METRICS[column]
    for ending, words in _OF_A_METRIC.items():
        if column.endswith(ending):
            return column_name(column.removesuffix(ending)) + words
    words = re.sub(rf"_({'|'.join(_UNITS)})$", lambda unit: f" ({_UNITS[unit[1]]})", column).replace("_", " ")
    return re.sub(r"\b(auroc|icc|f1|cv)\b", lambda word: word[0].upper(), words)


def in_words(identifier: str) -> str:
    """A model, a cohort, a protocol or a metric, whichever it is."""
    if identifier in PROTOCOLS:
        return PROTOCOLS[identifier]
    if identifier in METRICS:
        return METRICS[identifier]
    if identifier.startswith("from_"):
        return f"trained on {cohort_name(identifier.removeprefix('from_'))}"
    if size := re.fullmatch(r"studies_of_(\d+)", identifier):
        return f"studies of {size[1]} patients"
    if step := re.fullmatch(r"shuffled_step_(\d+)", identifier):
        return f"shuffled windows, one every {step[1]} samples"
    for name in (model_name(identifier), cohort_name(identifier)):
        if name != identifier and "_" not in name:
            return name
    return column_name(identifier) if re.fullmatch(r"[a-z][a-z0-9_]*", identifier) else identifier


def _spelt(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        value = [f"{column_name(name)} ({_spelt(own)})" for name, own in value.items()]
    if isinstance(value, list | tuple):
        return ", ".join(map(_spelt, value)) or "none"
    return "none" if value is None else str(value)


def what_it_is(model: Any) -> str:
    """Markdown on a `Model` of params.yaml, or on the dict of its fields: a few sentences, and its settings."""
    fields = dict(model)
    settings = dict(fields["settings"])
    sentences = [_ESTIMATORS.get(fields["estimator"], f"Its estimator is {fields['estimator']}.")]
    if settings.get("filters"):
        sentences.append("This one is convolutional (a CNN): it slides small learnt patterns along its input.")
    if fields.get("input") in _INPUTS:
        sentences.append(f"It is given {_INPUTS[fields['input']]}.")
    # Beside its estimator's settings, a study can give a model others, such as a grid to search.
    others = {name: value for name, value in fields.items() if name not in ("estimator", "settings", "input")}
    listed = [
        f"{_SETTINGS.get(name, column_name(name))}: {_spelt(value)}" for name, value in (settings | others).items()
    ]
    if listed:
        sentences.append("These are its settings, defaults included:")
    return " ".join(sentences) + "".join(f"\n- {line}" for line in listed)


def counted(count: float, noun: str) -> str:
    """Such as "1 day" and "1,200 days"."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def some_of(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def clock(seconds: float) -> str:
    """A moment into a recording, such as "16:47.5", or "1:02:03.0" after the first hour."""
    minutes, tenths = divmod(round(10 * seconds), 600)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours}:{minutes:02}:{tenths / 10:04.1f}"
    return f"{minutes}:{tenths / 10:04.1f}"
