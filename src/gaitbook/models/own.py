"""A researcher's own method, from a module in their project's folder `methods`."""

import importlib.util
import inspect
import sys
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from gaitbook.errors import GaitbookError


def own_builder(file: Path, seed: int, settings: Mapping[str, Any]) -> Callable[[], Any]:
    """A function without arguments that calls the module's `build(seed, **settings)`, and so gives a new method."""
    spec = importlib.util.spec_from_file_location(f"gaitbook_method_{file.stem}", file)
    if not file.is_file() or not spec or not spec.loader:
        raise GaitbookError(f"There is no methods/{file.name}. Write it, as methods/README.md describes.")
    module = importlib.util.module_from_spec(spec)
    sys.modules[spec.name] = module
    spec.loader.exec_module(module)
    # A worker could not import it by that name. Without one, joblib sends its code along.
    del sys.modules[spec.name]
    try:
        inspect.signature(module.build).bind(seed, **settings)
    except (AttributeError, TypeError) as error:
        raise GaitbookError(
            f"methods/{file.name} needs a function build(seed) that also takes its settings in params.yaml: {error}."
        ) from None
    return partial(module.build, seed, **settings)
