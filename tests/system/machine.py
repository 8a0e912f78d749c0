"""A QEMU guest with a real kernel and BlueZ, no network device, and this Python."""

import compileall
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from tests.system import debian

ROOT = Path(__file__).parents[2]
PACKAGES = ("inference", "sensor_gateway", "firmware_sim", "server", "evolution", "lidwatch", "tests", "benchmarks")
MODULES = (
    *("virtio_pci", "9pnet_virtio", "9p", "virtio_console"),
    # Pairing asks for these by name at run time, so no module lists them.
    *(
        "sha512_generic",
        "sha3_generic",
        "ctr",
        "jitterentropy_rng",
        "drbg",
        "aes_generic",
        "ecb",
        "cmac",
        "ecdh_generic",
    ),
    *("algif_hash", "algif_skcipher", "hci_vhci"),
)
TOOLS = ("qemu-system-x86_64", "busybox", "cpio", "dbus-daemon")


def snapshot(folder):
    """A copy of the source, so that edits do not disturb a run. Compiling in the guest would be slow."""
    for package in PACKAGES:
        if (ROOT / package).exists():
            shutil.copytree(ROOT / package, folder / package, ignore=shutil.ignore_patterns("__pycache__"))
    assert compileall.compile_dir(folder, quiet=1)
    return folder


def run_guest(main, source, folder, *, limit_s, ports=()):
    """Run the module `main` from `source`, and return the folder that was its /out.

    Each of `ports` is a Unix socket here, and a serial port there.
    """
    missing = [tool for tool in TOOLS if not shutil.which(tool)]
    assert not missing, f"{missing} missing; .ci/run lists the packages to install"
    kernel, out = debian.kernel(), folder / "out"
    out.mkdir()
    shares = {"/usr": Path("/usr"), "/bluez": debian.unpacked("bluez"), "/source": source, "/out": out}
    for prefix in sorted({sys.prefix, sys.base_prefix, str(Path(sys.base_prefix).resolve())}):
        if not any(Path(prefix).is_relative_to(place) for place in shares):
            shares[prefix] = Path(prefix)

    command = ["qemu-system-x86_64", "-accel", "tcg,thread=multi", "-smp", "2", "-m", "2048"]
    command += ["-cpu", "Haswell,-erms"]  # polars needs AVX2, and string copies are slow to emulate.
    command += ["-nodefaults", "-nic", "none", "-display", "none", "-no-reboot", "-serial", f"file:{out}/console.log"]
    command += ["-kernel", next(kernel.glob("boot/vmlinuz-*")), "-initrd", _initramfs(folder, kernel, shares, main)]
    command += ["-append", "console=ttyS0 quiet panic=-1 mitigations=off no_timer_check"]
    for number, path in enumerate(shares.values()):
        share = f"local,path={str(path).replace(',', ',,')},mount_tag=share{number},security_model=none,multidevs=remap"
        command += ["-virtfs", share if path == out else f"{share},readonly=on"]
    command += ["-device", "virtio-serial-pci"] * bool(ports)
    for number, path in enumerate(ports):
        command += ["-chardev", f"socket,id=port{number},path={path},server=on,wait=off"]
        command += ["-device", f"virtserialport,chardev=port{number}"]
    with (out / "qemu.log").open("w") as log:
        try:
            subprocess.run(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, timeout=limit_s)
        except subprocess.TimeoutExpired:
            print(f"Stopped after {limit_s} s", file=log)
    return out


def _initramfs(folder, kernel, shares, main):
    root = folder / "initramfs"
    for name in ("busybox", "modules", "proc", "sys", "dev", "tmp", "etc", "run/dbus", "var/lib/bluetooth"):
        (root / name).mkdir(parents=True)
    for link in ("bin", "lib", "lib64"):
        (root / link).symlink_to(f"usr/{link}")
    (root / "etc/bluetooth").symlink_to("/bluez/etc/bluetooth")  # With no main.conf, the adapter stays off.
    (root / "var/run").symlink_to("/run")
    shutil.copy(shutil.which("busybox"), root / "busybox")
    shutil.copy(Path(__file__).parent / "guest/init", root)
    (root / "init").chmod(0o755)
    modules = debian.in_load_order(kernel, MODULES)
    for module in modules:
        shutil.copy(module, root / "modules")

    settings = {"MODULES": " ".join(module.name for module in modules), "PYTHON": sys.executable, "MAIN": main}
    (root / "settings").write_text("".join(f"{key}={shlex.quote(value)}\n" for key, value in settings.items()))
    mounts = (f"share{n} {'rw' if place == '/out' else 'ro,cache=loose'} {place}\n" for n, place in enumerate(shares))
    (root / "shares").write_text("".join(mounts))
    (root / "etc/passwd").write_text("root:x:0:0::/tmp:/bin/sh\n")
    (root / "etc/hosts").write_text("127.0.0.1 localhost\n")
    (root / "etc/machine-id").write_text("1" * 32 + "\n")

    names = "\n".join(str(path.relative_to(root)) for path in sorted(root.rglob("*")))
    archive = folder / "initramfs.cpio"
    archive.write_bytes(debian.call("cpio", "-o", "-H", "newc", "-R", "0:0", input=names.encode(), cwd=root))
    return archive
