"""Debian's arm64 Python and this package's libraries, unpacked under build/ to run in qemu.

apt works in a folder of its own here, so the host's packages and architectures stay as they are.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from tests.support import ROOT

SYSROOT = ROOT / "build/arm64"
DEBS = ("python3", "libpython3-dev", "libstdc++6")
PLATFORMS = ("manylinux2014_aarch64", "manylinux_2_28_aarch64")


def python(sysroot, *words, path=(), cwd=None):
    """Run the arm64 interpreter, with `path` importable, and return its output."""
    environment = {
        "PATH": os.environ["PATH"],
        "PYTHONPATH": os.pathsep.join(map(str, [sysroot / "site", *path])),
        "CPPFLAGS": f"-idirafter {sysroot}/usr/include",
        "OPENBLAS_NUM_THREADS": "1",
    }
    command = ["qemu-aarch64", "-L", sysroot, sysroot / "usr/bin/python3", "-s", *words]
    return _run(*command, env=environment, cwd=cwd)


def fetch():
    """The sysroot, downloaded if it is missing or the dependencies have changed."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    wheels = [*project["build-system"]["requires"], *project["project"]["dependencies"]]
    stamp, wanted = SYSROOT / "fetched.txt", "\n".join([*DEBS, *wheels])
    if not (stamp.exists() and stamp.read_text() == wanted):
        SYSROOT.mkdir(parents=True, exist_ok=True)
        _unpack_debs()
        _unpack_wheels(wheels)
        stamp.write_text(wanted)
    return SYSROOT


def _unpack_debs():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for part in ("lists", "archives"):
            (folder / part / "partial").mkdir(parents=True)
        (folder / "status").touch()
        options = {
            "APT::Architecture": "arm64",
            "APT::Architectures": "arm64",
            "APT::Install-Recommends": "false",
            "Dir::State": folder,
            "Dir::State::status": folder / "status",
            "Dir::Cache": folder,
        }
        apt = ["apt-get", "-qq", *(f"-o{key}={value}" for key, value in options.items())]
        _run(*apt, "update")
        _run(*apt, "install", "--download-only", *DEBS)
        for deb in sorted(folder.glob("archives/*.deb")):
            _run("dpkg-deb", "--extract", deb, SYSROOT)
    if not (SYSROOT / "lib").exists():  # from Debian 13 on, no package holds this link
        (SYSROOT / "lib").symlink_to("usr/lib")


def _unpack_wheels(wheels):
    version = python(SYSROOT, "-c", "import sys; print(*sys.version_info[:2], sep='.')").strip()
    pip = [sys.executable, "-m", "pip", "install", "--upgrade", "--no-compile"]
    target = [f"--platform={platform}" for platform in PLATFORMS] + [f"--python-version={version}"]
    _run(*pip, *target, "--only-binary=:all:", f"--target={SYSROOT / 'site'}", *wheels)


def _run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
