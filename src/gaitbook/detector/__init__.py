"""Running the shipped freeze detector."""

import lazy_loader

# What notebooks import, by its module. Each is loaded on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submodules=["adapting", "context"],
    submod_attrs={
        "context": ["KEY", "LOCAL_NAMES"],
        "episodes": ["Decision"],
        "high_band": ["HIGH_NAMES"],
        "model": ["ACTIVITIES", "Detector", "FORMAT_VERSION", "decision_name", "is_walking", "shipped"],
        "personal": ["Calibration"],
        "spectra": ["NAMES"],
    },
)
