"""The addresses that earlier releases gave to modules, and where each leads now. Users' notebooks import them."""

import importlib
import importlib.util
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

MOVED: dict[str, str | list[str]] = {
    "analysis.batch": ["analysis.folders", "analysis.recordings_table"],
    "analysis.to_review": "web.review.find_results",
    "cohorts.archives": "cohorts.shared.archives",
    "cohorts.fetch": ["cohorts.shared.fetch", "fetch=fetch_cohort"],
    "cohorts.simulation": "cohorts.shared.simulation",
    "cohorts.source": "cohorts.shared.source",
    "cohorts.store": "cohorts.shared.store",
    "cohorts.tables": "cohorts.shared.tables",
    "detector.training": "training",
    "detector.training.card": "evaluation.model_card",
    "detector.training.published": "evaluation.other_detectors",
    "detector.training.scoring": "evaluation.detector_scores",
    "evaluation.clinical": ["signals.cells", "clinical=clinical_scores"],
    "evaluation.grid": ["cohorts.shared.labels", "signals.cells"],
    "evaluation.laboratories": ["protocols.laboratories"],
    "evaluation.metrics": ["protocols.criteria"],
    "evaluation.people": ["protocols.splits"],
    "evaluation.predictions": ["protocols.folds", "protocols.criteria"],
    "evaluation.splits": "protocols.splits",
    "features.freeze_index": ["freeze_index=index_and_power"],
    "live": [],
    "live.app": "web.phone.app",
    "live.exchange": "web.exchange",
    "live.guards": "web.guards",
    "live.helpers": "web.phone.workers",
    "live.messages": "web.phone.messages",
    "live.remembering": "web.phone.cookie",
    "live.review": "web.review",
    "live.review.desk": "web.review.all_recordings",
    "live.review.sheet": "web.review.one_recording",
    "live.sensor_logger": "web.phone.sensor_logger",
    "live.server": "web.server",
    "live.store": "web.phone.diary",
    "live.upload": "web.phone.upload",
    "live.walks": "web.phone.walks",
    "models.automl_search": "models.automl",
    "models.network_training": "models.network",
    "models.soft_boosting": "models.boosted_forests",
    "models.svm_kernel": "models.svm",
    "models.svm_linear": "models.svm",
    "params": [
        "params.activity",
        "params.common",
        "params.data",
        "params.detector",
        "params.diagnosis",
        "params.freeze_index",
        "params.freeze_networks",
        "params.freeze_tsfresh",
        "params.gait",
        "params.medication",
    ],
    "plots.pipeline": ["pipeline=flow_chart"],
    "plots.ranking": ["ranking=by_laboratory"],
    "readers.adapters": "readers.files.adapters",
    "readers.annotations": "readers.labels.annotations",
    "readers.arrays": "readers.files.arrays",
    "readers.binary": "readers.files.binary",
    "readers.clock": ["readers.clock.segments"],
    "readers.columns": "readers.files.columns",
    "readers.containers": "readers.files.containers",
    "readers.elan": "readers.labels.elan",
    "readers.faults": "readers.axes.faults",
    "readers.formats": "readers.files.formats",
    "readers.glimpse": "readers.axes.excerpts",
    "readers.header": "readers.files.header",
    "readers.label_column": "readers.labels.column",
    "readers.labels": ["readers.labels.manifest", "readers.labels.marking"],
    "readers.labels.manifest": ["readers.labels.marking"],
    "readers.midpoint": "readers.axes.unsigned_counts",
    "readers.numbers": "readers.files.numbers",
    "readers.rhythm": "readers.clock.cadence_check",
    "readers.sidecars": "readers.files.sidecars",
    "readers.small_tables": "readers.files.small_tables",
    "readers.table": "readers.files.table",
    "readers.text": "readers.files.text",
    "readers.ticks": "readers.clock.counters",
    "readers.times": "readers.clock.timestamps",
    "readers.timing": "readers.clock.choose_clock",
    "readers.units": "readers.axes.units",
    "readers.unnamed": "readers.files.unnamed_columns",
    "reports": [],
    "reports.back_matter": "pages.back_matter",
    "reports.book": "pages.book",
    "reports.display": ["pages.display", "progress"],
    "reports.glossary": "pages.glossary",
    "reports.lab": "pipeline.lab",
    "reports.last_look": "pipeline.last_look",
    "reports.outlook": "pipeline.cohort_notices",
    "reports.page": "pages.page",
    "reports.params": "params",
    "reports.pipeline": "pages.stages",
    "reports.position": "pipeline.time_left",
    "reports.project": "pipeline.project",
    "reports.runner": "pipeline.runner",
    "reports.sources": "pipeline.sources",
    "reports.stage": "pipeline.stage",
    "reports.warm": "pipeline.warm",
    "reports.warm_server": "pipeline.warm_server",
    "reports.yours": "pipeline.user_reports",
    "review.replay": ["replay=replay_review"],
    "web.review.tables": "analysis.review_tables",
}
"""A text is the module's new address, and a package takes its modules along. A list has the modules among which
its names were shared out; the old module may still exist with the rest. In a list, "old=new" renames a function."""


def _destination(old: str) -> str | list[str] | None:
    if old in MOVED:
        return MOVED[old]
    package, _, module = old.rpartition(".")
    new_package = MOVED.get(package)
    if isinstance(new_package, str):
        return f"{new_package}.{module}"
    return None


class _Forward(Loader):
    """Fills an old address. `remains` loads what is still there, if anything."""

    def __init__(self, destination: str | list[str], remains: Loader | None):
        self.destination = destination
        self.remains = remains

    def exec_module(self, module: ModuleType) -> None:
        if isinstance(self.destination, str):
            sys.modules[module.__name__] = importlib.import_module(f"gaitbook.{self.destination}")
            return
        if self.remains:
            self.remains.exec_module(module)

        renamed = dict(entry.split("=") for entry in self.destination if "=" in entry)
        addresses = [entry for entry in self.destination if "=" not in entry]

        def old_names() -> dict[str, Any]:
            names: dict[str, Any] = {}
            for home in [*(importlib.import_module(f"gaitbook.{address}") for address in addresses), module]:
                names |= {name: value for name, value in vars(home).items() if not name.startswith("_")}
            return names | {old: names[new] for old, new in renamed.items()}

        def look_elsewhere(name: str) -> Any:
            if name == "__all__":
                return list(old_names())
            # Python asks every module for names such as __path__, and a package for its modules before it
            # imports them. Neither must import the others.
            is_own_module = any(Path(folder, f"{name}.py").exists() for folder in vars(module).get("__path__", []))
            if name.startswith("_") or is_own_module or name not in old_names():
                raise AttributeError(f"module '{module.__name__}' has no attribute '{name}'")
            return old_names()[name]

        vars(module)["__getattr__"] = look_elsewhere


class OldAddresses(MetaPathFinder):
    """Python asks this about each module that is imported. It answers only for those in `MOVED`."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        """How to load `name`, or None to leave it to Python."""
        destination = _destination(name.removeprefix("gaitbook.")) if name.startswith("gaitbook.") else None
        if destination is None:
            return None
        if isinstance(destination, str) and not importlib.util.find_spec(f"gaitbook.{destination}"):
            return None
        remains = PathFinder.find_spec(name, path)
        # A folder that holds only an old __pycache__ has no origin.
        if remains and remains.origin:
            remains.loader = _Forward(destination, remains.loader)
            return remains
        return ModuleSpec(name, _Forward(destination, None), is_package=True)
