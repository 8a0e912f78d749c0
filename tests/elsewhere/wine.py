"""Windows' own Python under Wine, with no compiler, in which lidwatch is installed as the README says."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from wheels.targets import Windows, python_for
from wheels.tools import ROOT, call

PYTHON = "3.12"  # Later than the one that the wheel is built against, so that the stable ABI is put to the test
# With random addresses, one of some hundred processes fails to start in Wine 8.
_WINE = ("setarch", "--addr-no-randomize", "wine")
# Wine 8 lacks this function, which libraries that are written in Rust call for random bytes.
_PROCESS_PRNG = """
unsigned char __stdcall SystemFunction036(void *bytes, unsigned long count);
__declspec(dllexport) int __stdcall ProcessPrng(void *bytes, unsigned long long count) {
    return SystemFunction036(bytes, count);
}
"""


@dataclass(frozen=True)
class Wine:
    """A Windows of its own, in a folder."""

    prefix: Path

    @property
    def drive(self):
        return self.prefix / "drive_c"

    @property
    def python(self):
        return self.drive / "env/Scripts/python.exe"

    @property
    def lidwatch(self):
        return self.drive / "env/Scripts/lidwatch.exe"

    def path(self, path):
        """What Windows calls a path."""
        if path.is_relative_to(self.drive):
            return str(PureWindowsPath("C:/", path.relative_to(self.drive)))
        return str(PureWindowsPath("Z:", path))

    def environment(self):
        # Settings of Python's own could hide a fault with the code page.
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        return inherited | {
            "WINEPREFIX": str(self.prefix),
            "WINEDEBUG": "-all",
            "WINEPATH": r"C:\Python;C:\Python\Library\bin",
            "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml=",  # NumPy needs more of ucrtbase than Wine's has.
            "LC_ALL": "C.UTF-8",  # For names of files. Windows' code page is still 1252.
        }

    def start(self, *command, **options):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen([*_WINE, *map(str, command)], env=self.environment(), **(pipes | options))

    def run(self, *command, status=0, **options):
        """What a program prints, on standard output and on standard error."""
        with self.start(*command, **options) as process:
            out, errors = process.communicate(timeout=900)
        errors = errors.decode(errors="replace")
        assert process.returncode == status, out.decode(errors="replace") + errors
        assert "Traceback" not in errors, errors
        return out.decode(), errors

    def set_up(self):
        """Make the Windows, with Python in it. The mends are for Wine 8, and real Windows needs none of them."""
        assert shutil.which("wine"), "Wine is missing; on Debian, run: sudo apt install wine wine64"
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}  # Wine's services would hold a pipe open.
        self.prefix.mkdir(exist_ok=True)
        subprocess.run(["wineserver", "--persistent"], env=self.environment(), check=True, **quiet)
        subprocess.run([*_WINE, "winecfg", "-v", "win10"], env=self.environment(), check=True, **quiet)
        python = self.drive / "Python"
        shutil.copytree(python_for("win-64", PYTHON), python)
        shutil.rmtree(python / "lib")  # micromamba puts pip there, and Windows cannot tell it from Lib.
        (python / "DLLs/_wmi.pyd").unlink()  # platform.machine() would abort in it.
        source = self.prefix / "prng.c"
        source.write_text(_PROCESS_PRNG)
        library = self.drive / "windows/system32/bcryptprimitives.dll"
        call(Windows().compiler, "-shared", source, "-ladvapi32", "-o", library)
        self.run(python / "python.exe", "-m", "venv", r"C:\env")

    def install(self, *requirements):
        """Install with Windows' own pip, which reads the libraries' conditions as a user's would."""
        pinned = ("--constraint", self.path(ROOT / "constraints.txt"))
        self.run(self.python, "-m", "pip", "install", "--only-binary", ":all:", *pinned, *requirements)

    def stop(self):
        subprocess.run(["wineserver", "--kill"], env=self.environment())
