"""Features of windows of acceleration."""

import lazy_loader

# What notebooks import, by its module. Each is loaded on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "comprehensive": ["choose_engine", "tsfresh_features"],
        "diagnosis": ["acceleration_features", "phone_records", "where"],
        "freeze_index": ["gated", "index_and_power"],
        "images": ["SCALOGRAM_HZ", "rgb_images", "scalograms"],
        "medication": ["low_pass", "ten_statistics"],
        "statistics": ["paper_statistics"],
        "unoriented": ["unoriented_features"],
        "windows": ["cut", "cut_cohorts"],
    },
)
