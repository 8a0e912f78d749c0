import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def error_of(*command, **environment):
    result = subprocess.run(command, cwd=ROOT, env=os.environ | environment, capture_output=True, text=True)
    assert result.returncode
    (line,) = result.stderr.splitlines()
    return line


def test_a_missing_compiler_names_its_package():
    assert "apt install build-essential" in error_of(sys.executable, "toolchain.py", CC="no-such-compiler")


def test_missing_headers_name_their_package(tmp_path):
    script = f"import runpy, sysconfig; sysconfig.get_path = lambda name: {str(tmp_path)!r}\n"
    script += "runpy.run_path('toolchain.py', run_name='__main__')"
    assert "apt install python3-dev" in error_of(sys.executable, "-c", script)
