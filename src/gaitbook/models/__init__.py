"""The papers' estimators. Each module has `Settings`, and `build(settings, seed)` for a scikit-learn estimator.

A module imports its library inside `build`, since every stage loads `Settings` to check params.yaml.
"""

import importlib
from types import ModuleType
from typing import Any

from pydantic import BaseModel, ConfigDict, model_validator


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
    def _check_settings(self) -> "Model":
        _module(self.estimator).Settings(**self.settings)
        return self

    def build(self, seed: int, **changes: Any) -> Any:
        """An unfitted scikit-learn estimator with these settings. Each keyword takes the place of one setting."""
        module = _module(self.estimator)
        return module.build(module.Settings(**(self.settings | changes)), seed)
