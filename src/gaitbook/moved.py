"""The addresses that earlier releases gave to modules, and where each leads now. Users' notebooks import them."""

import importlib
import importlib.util
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

MOVED: dict[str, str | list[str]] = {
    "live.review": "web.review",
    "live": [],
    "live.review.desk": "web.review.all_recordings",
    "live.review.sheet": "web.review.one_recording",
    "live.server": "web.server",
    "live.exchange": "web.exchange",
    "live.guards": "web.guards",
    "live.app": "web.phone.app",
    "live.helpers": "web.phone.workers",
    "live.messages": "web.phone.messages",
    "live.remembering": "web.phone.cookie",
    "live.sensor_logger": "web.phone.sensor_logger",
    "live.store": "web.phone.diary",
    "live.upload": "web.phone.upload",
    "live.walks": "web.phone.walks",
    "analysis.to_review": "web.review.find_results",
    "analysis.review_tables": "web.review.tables",
    "readers.clock": ["readers.clock.segments"],
    "readers.labels": ["readers.labels.manifest"],
    "readers.adapters": "readers.files.adapters",
    "readers.arrays": "readers.files.arrays",
    "readers.binary": "readers.files.binary",
    "readers.columns": "readers.files.columns",
    "readers.containers": "readers.files.containers",
    "readers.formats": "readers.files.formats",
    "readers.header": "readers.files.header",
    "readers.numbers": "readers.files.numbers",
    "readers.sidecars": "readers.files.sidecars",
    "readers.small_tables": "readers.files.small_tables",
    "readers.table": "readers.files.table",
    "readers.text": "readers.files.text",
    "readers.unnamed": "readers.files.unnamed_columns",
    "readers.ticks": "readers.clock.counters",
    "readers.times": "readers.clock.timestamps",
    "readers.timing": "readers.clock.choose_clock",
    "readers.rhythm": "readers.clock.cadence_check",
    "readers.units": "readers.axes.units",
    "readers.midpoint": "readers.axes.unsigned_counts",
    "readers.glimpse": "readers.axes.excerpts",
    "readers.faults": "readers.axes.faults",
    "readers.annotations": "readers.labels.annotations",
    "readers.elan": "readers.labels.elan",
    "readers.label_column": "readers.labels.column",
    "reports": [],
    "reports.params": "params",
    "reports.back_matter": "pages.back_matter",
    "reports.book": "pages.book",
    "reports.display": ["pages.display", "progress"],
    "reports.glossary": "pages.glossary",
    "reports.page": "pages.page",
    "reports.pipeline": "pages.stages",
    "reports.lab": "pipeline.lab",
    "reports.last_look": "pipeline.last_look",
    "reports.project": "pipeline.project",
    "reports.runner": "pipeline.runner",
    "reports.sources": "pipeline.sources",
    "reports.stage": "pipeline.stage",
    "reports.warm": "pipeline.warm",
    "reports.warm_server": "pipeline.warm_server",
    "reports.outlook": "pipeline.cohort_notices",
    "reports.position": "pipeline.time_left",
    "reports.yours": "pipeline.user_reports",
    "detector.training.scoring": "evaluation.detector_scores",
    "detector.training.card": "evaluation.model_card",
    "detector.training.published": "evaluation.other_detectors",
    "detector.training": "training",
    "cohorts.archives": "cohorts.shared.archives",
    "cohorts.fetch": ["cohorts.shared.fetch", "fetch=fetch_cohort"],
    "cohorts.simulation": "cohorts.shared.simulation",
    "cohorts.source": "cohorts.shared.source",
    "cohorts.store": "cohorts.shared.store",
    "cohorts.tables": "cohorts.shared.tables",
    "evaluation.splits": "protocols.splits",
    "evaluation.clinical": ["signals.cells", "clinical=clinical_scores"],
    "evaluation.grid": ["cohorts.shared.labels", "signals.cells"],
    "evaluation.laboratories": ["protocols.laboratories"],
    "evaluation.metrics": ["protocols.criteria"],
    "evaluation.people": ["protocols.splits"],
    "evaluation.predictions": ["protocols.folds", "protocols.criteria"],
    "models.svm_kernel": "models.svm",
    "models.svm_linear": "models.svm",
    "models.soft_boosting": "models.boosted_forests",
    "models.automl_search": "models.automl",
    "models.network_training": "models.network",
    "features.freeze_index": ["freeze_index=index_and_power"],
    "plots.pipeline": ["pipeline=flow_chart"],
    "plots.ranking": ["ranking=by_laboratory"],
    "review.replay": ["replay=replay_review"],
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

        def look_elsewhere(name: str) -> Any:
            name = renamed.get(name, name)
            if name in vars(module):
                return vars(module)[name]
            # Python asks every module for names such as __path__, which must not import the others.
            if not name.startswith("__"):
                for address in addresses:
                    home = importlib.import_module(f"gaitbook.{address}")
                    if hasattr(home, name):
                        return getattr(home, name)
            raise AttributeError(f"module '{module.__name__}' has no attribute '{name}'")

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
