"""The book's table of contents: each page, with its notebook and that notebook's parameters."""

from collections.abc import Iterator
from pathlib import Path

from gaitbook.files import read_json
from gaitbook.names import cohort_name, model_name
from gaitbook.pages.book import Kind, Page
from gaitbook.params import Params

DETECTOR_LEARNERS = (
    "offline_network",
    "offline_activity",
    "streaming_trees",
    "streaming_network",
    "streaming_activity",
)
_METHODS = {
    "activity": {"train": "Training a model"},
    "freeze_tsfresh": {"train": "Training a model"},
    "freeze_index": {"train_rule": "Bächlin's rule", "train": "Training an SVM"},
    "freeze_networks": {"train": "Training a model", "sweeps": "Other settings", "ladder": "Leakage"},
    "diagnosis": {"train": "Training a model", "checks": "The checks"},
    "medication": {"train": "Training a model", "paired": "The paired question"},
    "detector": {
        "train": "Training a learner",
        "decide": "Thresholds and gates",
        "ingredients": "What each part adds",
        "adapt": "Adapting to a laboratory or a patient",
    },
    "freeze_ranking": {"papers": "A paper's model", "windows": "A baseline, or your own method"},
    "review": {"train": "Replaying a rater"},
    "device": {"train": "The paper's SVM, and the C against Python"},
}
"""Each study's notebooks that fit, with what the sidebar calls them."""


def _page(study: str, notebook: str, label: str, kind: Kind = "result", cohort: str | None = None) -> Page:
    """The page of one of a study's own notebooks. One that runs on several cohorts has a page for each."""
    name = f"{notebook}_{cohort}" if cohort else notebook
    parameters = {"cohort": cohort} if cohort else {}
    return Page(study, name, label, f"notebooks/{study}/{notebook}.ipynb", kind, parameters)


def _links(study: str, method: str, inputs: str, result: str = "evaluate") -> dict[str, str]:
    return {
        "Its inputs": f"reports/{inputs}.html",
        "How it is fitted": f"reports/{study}/method_{method}.html",
        "Its study": f"reports/{study}/{result}.html",
    }


def _model(study: str, name: str, model: str, label: str, folder: str, links: dict[str, str]) -> Page:
    """A model's page, from its stored predictions in the study's `folder`."""
    return Page(study, name, label, "notebooks/model.ipynb", "model", {"name": f"{study}/{folder}"}, links, model)


def _cohorts(params: Params) -> Iterator[Page]:
    notebooks = {name: entry.explore for name, entry in params.cohorts.items()} | {"mpower": "explore_mpower"}
    for name, notebook in notebooks.items():
        yield _page("data", "ingest", f"Reading {cohort_name(name)}", "input", name)
        yield Page(
            "data", f"explore_{name}", cohort_name(name), f"notebooks/data/{notebook}.ipynb", "result", {"cohort": name}
        )


def _paper(study: str, models: list[str]) -> Iterator[Page]:
    yield _page(study, "evaluate", "Result")
    yield _page(study, "features", "Features", "input")
    for model in models:
        links = _links(study, "train_rule" if model == "rule" else "train", f"{study}/features")
        yield _model(study, f"train_{model}", model, model_name(model), model, links)


def _diagnosis(params: Params) -> Iterator[Page]:
    for cohort in ("gaitpdb", "mpower"):
        yield _page("diagnosis", "evaluate", f"Result, {cohort_name(cohort)}", cohort=cohort)
        yield _page("diagnosis", "features", f"Features, {cohort_name(cohort)}", "input", cohort)
        links = _links("diagnosis", "train", f"diagnosis/features_{cohort}", f"evaluate_{cohort}")
        for model in params.diagnosis.models:
            label = f"{model_name(model)}, {cohort_name(cohort)}"
            yield _model("diagnosis", f"train_{cohort}_{model}", model, label, f"{cohort}/{model}", links)


def _detector() -> Iterator[Page]:
    yield _page("detector", "evaluate", "Result")
    yield _page("detector", "held_out", "In the optional cohorts")
    yield _page("detector", "features", "Features", "input")
    links = _links("detector", "train", "detector/features")
    for learner in DETECTOR_LEARNERS:
        label = learner.replace("_", " ").capitalize()
        notebook = "notebooks/detector/learner.ipynb"
        yield Page("detector", f"train_{learner}", label, notebook, "model", {"name": f"detector/{learner}"}, links)


def _ranking(params: Params) -> Iterator[Page]:
    yield _page("freeze_ranking", "evaluate", "Result")
    for folder in params.freeze_ranking.folders:
        family, _, name = folder.partition("_")
        if family in ("baseline", "own"):
            links = _links("freeze_ranking", "windows", "data/explore_daphnet")
        else:
            links = _links("freeze_ranking", "papers", f"freeze_{family}/features")
        model = name if family == "own" else f"{family}/{name}"
        yield _model("freeze_ranking", folder, model, model_name(model), folder, links)


def contents(root: Path, params: Params) -> list[Page]:
    """Every page of the project in `root`, with each study after those whose scores it reads."""
    pages = [
        *_cohorts(params),
        *_paper("activity", list(params.activity.models)),
        *_paper("freeze_tsfresh", list(params.freeze_tsfresh.models)),
        *_paper("freeze_index", ["rule", *params.freeze_index.models]),
        *_paper("freeze_networks", list(params.freeze_networks.models)),
        _page("gait", "evaluate", "Result"),
        _page("gait", "freezing", "Signs of a freeze"),
        *_diagnosis(params),
        *_paper("medication", list(params.medication.models)),
        *(_page("yours", "ingest", f"Reading {name}", "input", name) for name in params.yours),
        *(_page("yours", "evaluate", f"Result, {name}", cohort=name) for name in params.yours),
        *_detector(),
        *_ranking(params),
        _page("review", "evaluate", "Result"),
        _page("review", "effect", "A trial's effect"),
        _page("review", "completed", "Every freeze"),
        _page("device", "evaluate", "Result"),
    ]
    for study, notebooks in _METHODS.items():
        result = next(page.address for page in pages if page.study == study)
        for name, label in notebooks.items():
            notebook = f"notebooks/{study}/{name}.ipynb"
            pages.append(Page(study, f"method_{name}", label, notebook, "method", links={"Its results": result}))
    for executed in sorted(root.glob("data/notebooks/added/**/*.ipynb")):
        pages.append(added_page(**read_json(executed)["metadata"]["gaitbook"]))
    return [*pages, Page("", "index", "Overview", "notebooks/index.ipynb")]


def added_page(notebook: str, parameters: dict[str, str]) -> Page:
    """The page of a notebook that a user has added to dvc.yaml, which is named by it and its parameters."""
    name = "_".join([Path(notebook).stem, *parameters.values()])
    study = "/".join(Path(notebook).parts[1:-1])
    return Page(study, name, name.replace("_", " ").capitalize(), notebook, "added", parameters)
