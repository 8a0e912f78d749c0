"""Samples to epochs to days. Only the names in `__all__` are public."""

try:
    from inference import _context, _decimals, _kernel, _resample, _stillness  # noqa: F401
except ImportError as error:
    raise ImportError(
        "lidwatch's compiled kernel is missing or was built for another Python. Install a C compiler, "
        "then reinstall lidwatch: pip install --force-reinstall . (in a checkout, make demo)",
        name="inference._kernel",
    ) from error

from inference.classifier import Classifier, encode, load_classifier
from inference.errors import InputError, LidwatchError

__all__ = ["Classifier", "InputError", "LidwatchError", "encode", "load_classifier"]
