"""What params.yaml may hold. The file itself says what each value means."""

from gaitbook.params.loading import Params, find_root, load_params

__all__ = ["Params", "find_root", "load_params"]
