"""What params.yaml may hold, a module for each study.

params.yaml itself says what each value means.
"""

from gaitbook.params.loading import Params, find_root, load_params

__all__ = ["Params", "find_root", "load_params"]
