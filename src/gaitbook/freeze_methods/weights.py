"""Finding what a method has already learnt, wherever it keeps it: in a setting, a closure or a notebook's variable."""

import dis
import inspect
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

_MODELS = {"keras.Layer", "tensorflow.Variable", "onnxruntime.InferenceSession", "xgboost.Booster", "lightgbm.Booster"}


def _kinds(thing: Any) -> set[str]:
    """Its class and those above it, such as `torch.Module`. This imports no library that the user may lack."""
    return {f"{str(kind.__module__).partition('.')[0]}.{kind.__name__}" for kind in type(thing).__mro__}


def _is_the_users(module_name: str) -> bool:
    """Whether a module is neither Python's own nor an installed package."""
    if str(module_name).partition(".")[0] in sys.stdlib_module_names - {"__main__"}:
        return False
    file = getattr(sys.modules.get(module_name), "__file__", None) or ""
    return module_name == "__main__" or "-packages" not in file


def is_fitted(thing: Any) -> bool:
    """Whether it is an estimator with results, whose names end in an underscore by scikit-learn's custom."""
    if inspect.isclass(thing) or not hasattr(type(thing), "fit"):
        return False
    return any(name.endswith("_") and not name.startswith("_") for name in getattr(thing, "__dict__", {}))


def _is_learnt(thing: Any) -> bool:
    kinds = _kinds(thing)
    if "torch.Tensor" in kinds:
        # A plain vector is a setting, such as the weights of the classes.
        return thing.requires_grad or thing.ndim > 1
    return bool(kinds & _MODELS) or is_fitted(thing)


def _globals_of(code: CodeType, names: dict[str, Any]) -> Iterator[Any]:
    """The global variables that some code reads, and what it takes from a module of the user's."""
    for step in dis.get_instructions(code):
        if step.opname == "LOAD_GLOBAL" and step.argval in names:
            value = names[step.argval]
            yield value
            if isinstance(value, ModuleType) and _is_the_users(value.__name__):
                yield from (vars(value).get(name) for name in code.co_names)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _globals_of(inner, names)


def _parts(thing: Any) -> list[Any]:
    """What a thing holds. Of a library's objects only models are opened, since a logger leads to the whole notebook."""
    if isinstance(thing, dict):
        return list(thing.values())
    if isinstance(thing, list | tuple | set):
        return list(thing)
    if isinstance(thing, partial):
        return [thing.func, thing.args, thing.keywords]
    if isinstance(thing, MethodType):
        return [thing.__self__, thing.__func__]
    if isinstance(thing, FunctionType):
        parts = [thing.__defaults__, thing.__kwdefaults__]
        for cell in thing.__closure__ or ():
            # A variable that has no value yet cannot be read.
            with suppress(ValueError):
                parts.append(cell.cell_contents)
        if _is_the_users(thing.__module__):
            parts += _globals_of(thing.__code__, thing.__globals__)
        return parts
    if inspect.isclass(thing):
        return [dict(vars(kind)) for kind in thing.__mro__ if _is_the_users(kind.__module__)]
    is_a_model = hasattr(type(thing), "fit") or bool(_kinds(thing) & {"torch.Module", "sklearn.BaseEstimator"})
    if is_a_model or isinstance(thing, SimpleNamespace) or _is_the_users(type(thing).__module__):
        return [type(thing), getattr(thing, "__dict__", {})]
    return []


def held_by(thing: Any) -> list[Any]:
    """A thing, and all that it holds or that its code can reach."""
    found: dict[int, Any] = {}
    waiting = [thing]
    while waiting:
        one = waiting.pop()
        if id(one) not in found:
            found[id(one)] = one
            waiting += _parts(one)
    return list(found.values())


def learnt_in(thing: Any) -> list[Any]:
    """The weights of networks, and the fitted estimators, among `held_by`."""
    return [one for one in held_by(thing) if _is_learnt(one)]
