"""The papers' estimators. Each module has `Settings`, and `build(settings, seed)` for a scikit-learn estimator.

An estimator is one file, since its stages depend on that file alone. It imports any library but scikit-learn
where it is used, since a check of params.yaml loads every `Settings`.
"""

import importlib
from types import ModuleType
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationInfo, model_validator

WITHOUT_ESTIMATORS = "without estimators"
"""The context of a check that leaves the settings to `build`, and so imports no estimator."""
_MOST_ON_A_STAND_IN = {"epochs": 2, "trees": 10, "steps": 10, "trials": 3, "dilations": 2}


class Strict(BaseModel):
    """Parameters in which an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def _module(estimator: str) -> ModuleType:
    name = f"{__name__}.{estimator}"
    try:
        module = importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        module = None
    if module is None or not hasattr(module, "Settings"):
        raise ValueError(f"there is no estimator '{estimator}' in gaitbook/models")
    return module


class Model(Strict):
    """A model in params.yaml: the module that builds it, and that module's settings."""

    estimator: str
    settings: dict[str, Any] = {}

    @model_validator(mode="after")
    def _check_settings(self, info: ValidationInfo) -> "Model":
        if info.context != WITHOUT_ESTIMATORS:
            _module(self.estimator).Settings(**self.settings)
        return self

    def with_defaults(self) -> Self:
        """The same model with every one of its settings written out."""
        settings = _module(self.estimator).Settings(**self.settings)
        return self.model_copy(update={"settings": settings.model_dump()})

    def shrunk(self) -> Self:
        """The same model with few epochs, trees and so on, for a stand-in, whose figures are no results."""
        settings = dict(self.settings)
        for name, most in _MOST_ON_A_STAND_IN.items():
            if name in settings:
                settings[name] = min(settings[name], most)
        return self.model_copy(update={"settings": settings})

    def build(self, seed: int, **changes: Any) -> Any:
        """An unfitted scikit-learn estimator with these settings. Each keyword takes the place of one setting."""
        module = _module(self.estimator)
        return module.build(module.Settings(**(self.settings | changes)), seed)
