"""Running the stages, and a notebook's link to its project."""

import lazy_loader

# What notebooks import, by its module. Each is loaded on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach(__name__, submod_attrs={"lab": ["Lab"], "sources": ["places"]})
