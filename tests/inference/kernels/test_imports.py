import re
from pathlib import Path


def test_no_kernel_imports_our_python():
    """import-linter reads only .py files."""
    paths = Path(__file__).parents[3].glob("*/kernels/*.p[xy]*")
    imported = {name for path in paths for name in re.findall(r"^ *(?:from|c?import) (\w+)", path.read_text(), re.M)}
    assert {"numpy", "libc"} <= imported <= {"numpy", "libc", "cython", "typing", "collections"}
