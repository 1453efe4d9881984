"""The streaming detector and the freeze-index SVM as C, for a microcontroller."""

import lazy_loader

# What notebooks import, by its module. Each is loaded on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__, submod_attrs={"build": ["build_replay", "cortex_m4_bytes", "replay"], "export": ["write_export"]}
)
