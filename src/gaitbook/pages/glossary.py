"""The terms that pages link to, and what they mean."""

import re
from typing import NamedTuple


class Term(NamedTuple):
    """`pattern` finds it in a page's text."""

    name: str
    pattern: str
    meaning: str

    @property
    def anchor(self) -> str:
        """Its place on the glossary's page."""
        return "-".join(re.findall(r"[a-z0-9]+", self.name.lower().replace("ã", "a")))


_COHORTS = {
    "Daphnet": "Patients walk, turn and fetch things in a laboratory, with sensors on the ankle, thigh and trunk. "
    "Its authors labelled the freezes from video (Bächlin et al. 2010).",
    "tDCS FOG": "Patients do short trials that provoke freezing, on and off medication, with a sensor on the lower "
    "back. Its authors labelled the freezes from video (Salomon et al. 2024).",
    "DeFOG": "Patients do set tasks in their own homes, with a sensor on the lower back (Salomon et al. 2024).",
    "São Paulo": "Patients turn in place for two minutes, with a sensor on one shank. Its authors labelled the freezes "
    "from video (Ribeiro De Souza et al. 2022).",
    "Stanford": "Patients walk a course of turns and barriers, with sensors that include the lower back and the ankles "
    "(O'Day et al. 2022).",
    "FoG-STAR": "Patients do seven set tasks, with sensors that include the lower back and the ankles (Borzì et al. "
    "2025).",
    "WISDM": "Healthy people do everyday activities, with a phone in a trouser pocket (Weiss 2019).",
    "HAPT": "Healthy people walk, sit, lie down and get up, with a phone at the waist (Reyes-Ortiz et al. 2015).",
    "Daily and sports": "Healthy people walk, ride a lift and use exercise machines, with sensors on the chest and "
    "the knees (Barshan and Altun 2010).",
    "PhysioNet insoles": "Patients and controls of like age walk on insoles that measure force. PhysioNet calls it "
    "Gait in Parkinson's Disease (gaitpdb).",
    "mPower": "Patients and controls walk and stand at home, with an iPhone in a pocket (Bot et al. 2016). Access has "
    "to be applied for.",
}
TERMS = (
    Term(
        "95% interval",
        r"95% intervals?",
        "How far a figure could move with other people of the same kind. It comes from scoring many resamples of "
        "the people, and leaves out the variation of training. With few people it is rough.",
    ),
    Term(
        "Accuracy",
        r"accuracy",
        "The share of all decisions that are right. Where freezes are rare, never saying “frozen” is already accurate.",
    ),
    Term(
        "As published",
        r"as published",
        "Tested in the paper's own way. That mostly leaves a test person's other data in training.",
    ),
    Term(
        "AUROC within folds",
        r"AUROC within folds",
        "The mean of the AUROCs of each fold of patients. With few people it is fairer than ranking all folds' scores "
        "together, since each fold's model sets its own level.",
    ),
    Term(
        "AUROC",
        r"AUROCs?",
        "The area under the ROC curve: the chance that a frozen moment, say, gets a higher score than one that is "
        "not. A coin gets .5, and a perfect ranking 1. It does not depend on a threshold.",
    ),
    Term(
        "Bland-Altman plot",
        r"Bland-Altman",
        "For each person, the model's figure minus the video's, against their mean. It shows bias and scatter.",
    ),
    Term("Bout", r"bouts?", "A stretch of walking: at least two strides of each foot, with no break of over 3 s."),
    Term("Cadence", r"cadence", "Steps a minute. A stride is two steps."),
    Term(
        "CNN",
        r"CNNs?",
        "A convolutional neural network. It learns small patterns, and looks for them all along a signal or an image.",
    ),
    Term(
        "Confusion matrix",
        r"confusion matrix",
        "The counts of a model's decisions against the truth: true and false positives, and true and false negatives.",
    ),
    Term(
        "False positive",
        r"false positives?",
        "A yes where the truth is no, such as walking that is called frozen. Their share is 1 less the specificity.",
    ),
    Term("kNN", r"kNN", "Nearest neighbours: the answer of the k most similar examples that a model was trained on."),
    Term("XGBoost", r"XGBoost", "A library of boosted trees: many small decision trees, each correcting the last."),
    Term("Epoch", r"epochs?", "One pass of a network's training through all of its training windows."),
    Term(
        "F1",
        r"F1",
        "The harmonic mean of sensitivity and precision, from 0 to 1. It is high only if freezes are found and false "
        "alarms are few. It depends on how common freezes are, so compare it within one cohort.",
    ),
    Term("Fold", r"folds?", "One round of testing: some data is held out, and a model is trained on the rest."),
    Term(
        "Freeze index",
        r"freeze index",
        "The power of acceleration at 3 to 8 Hz, where legs tremble, over that at 0.5 to 3 Hz, where they step.",
    ),
    Term(
        "Freezing of gait",
        r"freezing of gait",
        "A brief inability to step forward, despite meaning to. Here the truth is what raters marked on video.",
    ),
    Term(
        "ICC",
        r"ICC",
        "The intraclass correlation, ICC(2,1): how well two ways of measuring agree on each patient's figure, bias "
        "included. 1 is perfect, and 0 is no agreement.",
    ),
    Term(
        "Learnt threshold",
        r"learnt thresholds?",
        "The score above which a model says “frozen”, chosen for the best F1 on its training people and not on those "
        "it is tested on.",
    ),
    Term(
        "Leakage",
        r"leakage",
        "Anything of the test data that reaches training, such as a test patient's other recordings, or windows that "
        "overlap a test window. It makes a model score better than it would on a new patient.",
    ),
    Term(
        "Loss",
        r"loss",
        "How wrong a network's probabilities are, which training tries to lower. If it falls on the training windows "
        "while it rises on the test windows, the network is learning its training data by heart.",
    ),
    Term(
        "New people",
        r"new (?:people|patients)",
        "People of whom the model has seen nothing, also when it was scaled, tuned or thresholded: subject-wise "
        "cross-validation. They are from the same laboratory as its training people, unless the page says otherwise.",
    ),
    Term(
        "Percent time frozen",
        r"percent time frozen",
        "Time in freezes, as a percentage of the time recorded. It is the usual outcome of a trial.",
    ),
    Term(
        "Pooled AUROC",
        r"pooled AUROC",
        "The AUROC of all patients' scores ranked together. It is another quantity than the AUROC within folds, and "
        "rewards a model for telling patients who freeze much from those who freeze little.",
    ),
    Term(
        "Scalogram",
        r"scalograms?",
        "A picture of a signal's power, with time along one side and frequency along the other, made with wavelets.",
    ),
    Term("Precision", r"precision", "The share of alarms that are right: the positive predictive value."),
    Term("Sensitivity", r"sensitivity", "The share of frozen time, or of patients, that is found. Also called recall."),
    Term("Specificity", r"specificity", "The share of all other time, or of controls, that is rightly left alone."),
    Term(
        "Stand-in",
        r"stand-ins?",
        "A simulated cohort, used where the real one cannot be had. It shows that the code runs, and gives no result.",
    ),
    Term(
        "SVM", r"SVMs?", "A support vector machine. Its boundary is flat if it is linear, and may curve if it is RBF."
    ),
    Term(
        "Trivial guess",
        r"trivial guess",
        "An answer that ignores the signal, such as always or never “frozen”. A model is of use only if it beats that.",
    ),
    Term(
        "Window", r"windows?", "A few seconds of signal, on which a model makes one decision. Neighbours may overlap."
    ),
    Term("Cell", r"cells?", "Half a second of a recording. Freeze methods are compared by their decision on each one."),
    Term(
        "Head",
        r"(?:a|small|each) head",
        "A small model that is added on top of the detector's network, to suit one laboratory or one task.",
    ),
    Term("Gate", r"gates?", "A rule that counts a freeze only if the person walks within some seconds of it."),
    Term(
        "Task",
        r"the task",
        "What the detector is told that the person did: general for a laboratory's walking test, turning for turning "
        "in place, and daily for unsupervised wear. Daily counts a freeze only near walking, and so finds fewer.",
    ),
    Term(
        "tsfresh",
        r"tsfresh",
        "A Python library that computes hundreds of statistics of a signal, for a model to use as its inputs.",
    ),
    *(Term(name, re.escape(name), f"A public cohort. {meaning}") for name, meaning in _COHORTS.items()),
)
_ANY_TERM = re.compile("|".join(rf"(?<![\w-])({term.pattern})(?![\w-])" for term in TERMS), re.IGNORECASE)
_TAG = re.compile(r"(<[^>]*>)")
_NO_LINKS_IN = re.compile(r"<(/?)(a|code|em|pre|h\d|td|script|style)\b")


class Linker:
    """Links each term to the glossary at `address`, the first time that a page has it."""

    def __init__(self, address: str):
        self._address = address
        self._linked: set[Term] = set()

    def _link(self, found: re.Match[str]) -> str:
        term = TERMS[(found.lastindex or 1) - 1]
        if term in self._linked:
            return found[0]
        self._linked.add(term)
        return f'<a class="term" href="{self._address}#{term.anchor}" title="{term.meaning}">{found[0]}</a>'

    def __call__(self, html: str) -> str:
        """The same HTML, with links in its running text and in the headings of its tables."""
        depth = 0
        parts = []
        for part in _TAG.split(html):
            if tag := _NO_LINKS_IN.match(part):
                depth += -1 if tag[1] else 1
            is_text = not part.startswith("<")
            parts.append(_ANY_TERM.sub(self._link, part) if is_text and not depth else part)
        return "".join(parts)
