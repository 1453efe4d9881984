"""Building a method anew for each fit, so that no fold starts from anything that was learnt outside it."""

import inspect
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import joblib
import numpy as np
from sklearn.base import BaseEstimator, clone

from gaitbook.errors import GaitbookError
from gaitbook.freeze_methods.weights import held_by, is_fitted, learnt_in

Kind = Literal["function", "classifier", "recordings"]


@dataclass(frozen=True)
class Method:
    """A function that scores windows, a classifier of windows, or a method over recordings. `build` gives a new one."""

    kind: Kind
    build: Callable[[], Any]

    def fitted(self, fit: Callable[[Any], Any]) -> Any:
        """A new one, after `fit` was called on it."""
        # Only declared weights get this far.
        shared = learnt_in(self.build)
        before = joblib.hash(shared)
        model = self.build()
        if isinstance(model, BaseEstimator) and _settings(model) is not None:
            # The folds have the cores. A forest on threads would also add up its votes in a varying order.
            settings = model.get_params()
            model.set_params(**{key: 1 for key in settings if key.endswith("n_jobs") and settings[key]})
        fit(model)
        if joblib.hash(shared) != before:
            raise GaitbookError(
                "Fitting changed weights that all folds share, so one fold would learn from another's test patients. "
                "Load or copy the pretrained weights inside the function that builds it."
            )
        return model


def _takes_nothing(given: Any) -> bool:
    """Whether it is a function that can be called without arguments, and so cannot be one that scores windows."""
    try:
        parameters = inspect.signature(given).parameters.values()
    except (TypeError, ValueError):
        return False
    return all(one.default is not one.empty or one.kind is one.VAR_KEYWORD for one in parameters)


def _kind_of(model: Any) -> Kind:
    if hasattr(model, "fit_recordings") and hasattr(model, "score_recording"):
        return "recordings"
    if hasattr(model, "fit"):
        return "classifier"
    if callable(model):
        return "function"
    raise GaitbookError(
        "A method is a scikit-learn classifier, a function that scores windows, an object with both fit_recordings and "
        f"score_recording, or a DataFrame of predictions, and this is a {type(model).__name__}."
    )


def _settings(model: Any) -> dict[str, Any] | None:
    """The arguments that an object was built with, if it keeps each under its own name."""
    try:
        if hasattr(model, "get_params"):
            return model.get_params(deep=False)
        return {name: getattr(model, name) for name in inspect.signature(type(model)).parameters}
    except (AttributeError, ValueError):
        return None


def _rebuilt(model: Any) -> Any:
    """An object with the same settings, and nothing else of it. One that does not tell its settings is copied."""
    settings = _settings(model)
    if settings is None:
        return deepcopy(model)
    if hasattr(model, "get_params"):
        return clone(model)
    return type(model)(**clone(settings, safe=False))


def _carried_over(thing: Any) -> list[Any]:
    """What is learnt, of all that `_rebuilt` keeps. scikit-learn's `clone` copies a network with its weights."""
    if isinstance(thing, dict):
        thing = list(thing.values())
    if isinstance(thing, list | tuple):
        return [learnt for part in thing for learnt in _carried_over(part)]
    is_cloned = hasattr(thing, "get_params") and not inspect.isclass(thing) and _settings(thing) is not None
    # A `FrozenEstimator` is its own clone.
    if is_cloned and clone(thing) is not thing:
        return learnt_in(type(thing)) + _carried_over(_settings(thing))
    return learnt_in(thing)


def _refuse(name: str, learnt: list[Any]) -> None:
    if learnt:
        kind = type(learnt[0])
        raise GaitbookError(
            f"{name} holds a {kind.__module__.partition('.')[0]} {kind.__name__}, which may have learnt from the "
            "patients that it would be tested on. Give a function without arguments that builds all of it anew, such "
            "as `lambda: MyClassifier(MyNetwork())`. If it was trained on other people, say on whom with `pretrained`."
        )


def _itself(function: Any) -> Any:
    return function


def as_method(given: Any, name: str, is_pretrained: bool = False) -> Method:
    """What a user gave, or what their class or function without arguments builds. Undeclared weights are refused."""
    is_model = hasattr(given, "fit") or hasattr(given, "fit_recordings")
    if inspect.isclass(given) or (not is_model and _takes_nothing(given)):
        if not _takes_nothing(given):
            raise GaitbookError(f"{given.__name__} is a class that needs arguments. Give an instance of it.")
        built = given()
        kind = _kind_of(built)
        if not is_pretrained:
            _refuse(name, learnt_in(given))
            # A network that has just been built is new, but a fitted estimator can only have been loaded.
            _refuse(name, [one for one in held_by(built) if is_fitted(one) and hasattr(one, "n_features_in_")])
        if given() is not built:
            return Method(kind, given)
        given = built

    kind = _kind_of(given)
    if kind == "function":
        # It is not copied, since it may hold what cannot be, such as an open model.
        method = Method(kind, partial(_itself, given))
        learnt = learnt_in(given)
    elif is_pretrained:
        return Method(kind, partial(deepcopy, given))
    elif _settings(given) is None:
        method = Method(kind, partial(_rebuilt, given))
        learnt = learnt_in(given) + [value for value in vars(given).values() if isinstance(value, np.ndarray)]
    else:
        learnt = learnt_in(type(given)) + _carried_over(given if hasattr(given, "get_params") else _settings(given))
        # Workers get the rebuilt one, and so nothing of an earlier fit.
        method = Method(kind, partial(_rebuilt, _rebuilt(given)))
    if not is_pretrained:
        _refuse(name, learnt)
    return method
