"""Walking bouts, steps and gait measures, from one accelerometer in any orientation."""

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
