"""Samples to epochs to days. Only the names in `__all__` are public."""

try:
    from inference.kernels import _context, _decimals, _resample, _scoring, _stillness  # noqa: F401
except ImportError as error:
    raise ImportError(
        "lidwatch's compiled kernel is missing or was built for another Python. Install a C compiler, "
        "then reinstall lidwatch: pip install --force-reinstall . (in a checkout, make demo)",
        name="inference.kernels._scoring",
    ) from error

from inference.errors import InputError, LidwatchError
from inference.measuring.classifier import Classifier, encode, load_classifier

__all__ = ["Classifier", "InputError", "LidwatchError", "encode", "load_classifier"]
