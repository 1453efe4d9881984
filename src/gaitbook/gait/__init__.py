"""Walking bouts, steps and gait measures, from one accelerometer in any orientation."""

import lazy_loader

MEASURES = (
    "steps",
    "cadence_spm",
    "step_time_s",
    "stride_time_s",
    "step_time_cv",
    "stride_time_cv",
    "step_asymmetry",
    "step_regularity",
    "stride_regularity",
    "intensity_g",
    "step_length_m",
    "stride_length_m",
    "speed_mps",
)

# What notebooks import, by its module. Each is loaded on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "insoles": ["foot_measures", "stride_times"],
        "measures": ["MEASURES", "overall"],
        "recordings": ["recording_bouts", "window_measures"],
        "reference": ["REFERENCE_FILES", "against_reference", "whole_trials"],
    },
)
