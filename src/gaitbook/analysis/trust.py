"""How far a result can be trusted: the detector's tested figures for its case, and what its user should know."""

import pandas as pd

from gaitbook.analysis.summary import DetectorUsed, Tested
from gaitbook.detector.model import Detector, Setting
from gaitbook.detector.personal import Calibration
from gaitbook.recording import Recording

LONG_S = 2 * 3600
"""A laboratory's test is shorter than this."""
_TESTED_ON = {
    "ankle": ["daphnet-ankle", "saopaulo"],
    "thigh": ["daphnet-thigh"],
    "pocket": ["daphnet-thigh"],
    "trunk": ["tdcsfog", "daphnet-trunk"],
}
_EVERY_TEST = ["daphnet-ankle", "daphnet-thigh", "daphnet-trunk", "tdcsfog", "saopaulo"]
_TURNING_LABORATORY = "saopaulo"
_SAME_SCORES = {"603e0d8c37db": ["512e553c3523"]}
"""By a detector's name, the earlier ones with the same learners and curves. Their calibrations fit it too."""
WHAT_A_TASK_COUNTS = {
    "general": "The task “general” is for a laboratory's walking test. It needs no walking near a freeze, so in "
    "unsupervised wear it raises more false alarms than the task “daily”.",
    "turning": "The task “turning” is for turning in place, and takes near stillness for a freeze.",
    "daily": "The task “daily” counts a freeze only within seconds of walking, and at a higher probability. It leaves "
    "out freezes with no walking near them, and many short or faint ones. So its count differs from that of the task "
    "“general”, which is the default for a recording of under two hours.",
}
OF_THE_SHIPPED_FILES = (
    "These figures belong to the detector's shipped files, as in its model card. gaitbook's own reports are of its "
    "latest training, and may differ a little."
)
_SHOWN = ["sensitivity", "specificity", "freezes_caught", "false_alarms_per_hour", "icc_percent_frozen"]
_OF_THE_COUNT = ["icc_freeze_count", "freezes_counted", "caught_under_2s", "caught_2_to_5s", "caught_from_5s"]
_OF_THE_COUNT += ["caught_at_the_start", "caught_in_a_turn", "caught_in_walking"]


def _tested(detector: Detector, task: str, site: str | None) -> Tested:
    """The detector's cross-validated figures for this task, at the nearest site that has any."""
    cohorts = _TESTED_ON.get(site or "", _EVERY_TEST)
    models = {"person": "shipped", "unseen_cohort": "shipped"}
    if task == "daily":
        models = {"person": "shipped_daily", "unseen_cohort": "shipped_daily"}
    if task == "turning":
        # Without its one laboratory there is no head for turning, and only the base can be tested there.
        cohorts = [_TURNING_LABORATORY]
        models["person"] = "shipped_turning"
    found: Tested = {}
    for key, value in detector.card["figures"].items():
        cohort, model, protocol, metric = key.split()
        if cohort in cohorts and model == models.get(protocol):
            found.setdefault(cohort, {}).setdefault(protocol, {})[metric] = value
    return found


def tested_table(tested: Tested, protocol: str) -> pd.DataFrame:
    """A row for each cohort of a summary's `tested` figures, under `person` or `unseen_cohort`."""
    figures = {cohort: own[protocol] for cohort, own in tested.items() if protocol in own}
    return pd.DataFrame(figures).T.reindex(columns=_SHOWN).rename_axis("cohort")


def counts_table(tested: Tested, protocol: str) -> pd.DataFrame:
    """As `tested_table`, for the count of freezes. An earlier release's result has no such figures, and no row."""
    figures = pd.DataFrame({cohort: own[protocol] for cohort, own in tested.items() if protocol in own}).T
    return figures.filter(_OF_THE_COUNT).dropna(how="all").rename_axis("cohort")


def detector_used(detector: Detector, setting: Setting, site: str | None) -> DetectorUsed:
    """What a summary says of the detector."""
    calibration = setting.calibration
    return {
        "name": detector.name,
        "threshold": detector.decision("offline", setting.task, site).threshold,
        "personalised": calibration is not None,
        "tested": _tested(detector, setting.task, site),
        "calibration": calibration.model_dump(include={"people", "labelled_s", "check"}) if calibration else None,
    }


def _calibration_warnings(calibration: Calibration, detector: Detector, task: str, site: str | None) -> list[str]:
    warnings = []
    if calibration.detector not in [detector.name, *_SAME_SCORES.get(detector.name, [])]:
        warnings.append(
            "The calibration was made with another version of the detector. Make it again for the best fit."
        )
    if site and calibration.site not in (None, site):
        warnings.append("The calibration was made for another site.")
    # The other two tasks share their probability, so a calibration for either fits both.
    if (task == "turning") != (calibration.task == "turning"):
        warnings.append(f"The calibration was made for the task {calibration.task}, and not for {task}.")
    if calibration.check and calibration.check.outcome == "worse":
        warnings.append("The calibration made things worse in its own check. Compare with a result without it.")
    return warnings


def detector_warnings(detector: Detector, setting: Setting, recording: Recording, task_was_given: bool) -> list[str]:
    """Where the task or the calibration does not suit the recording."""
    warnings = []
    if setting.task == "turning" and recording.site != "ankle":
        worn = f"this sensor's site is {recording.site}" if recording.site else "this sensor's site is not given"
        warnings.append(f"The task turning was learnt and tested at the ankle only, and {worn}.")
    if not task_was_given and setting.task == "daily" and recording.duration_s >= LONG_S:
        warnings.append(
            f"This recording lasts {recording.duration_s / 3600:.1f} hours, and so was analysed under the task daily, "
            "for unsupervised wear. If it is a laboratory's test, give --task general."
        )
    if setting.calibration:
        warnings += _calibration_warnings(setting.calibration, detector, setting.task, recording.site)
    return warnings
