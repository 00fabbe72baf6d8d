"""A fresh Debian on which facespell has never been, with apt and pip pointed at local copies."""

import hashlib
import shutil
import subprocess
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SUITE, PYTHON, GLIBC_MINOR = "bookworm", "3.11", 36

_SYSTEM = "linux-image-amd64,systemd-sysv,udev,sudo"
_FOR_THE_TEST = "qemu-guest-agent,iproute2"
_LATER = ["bluez-test-tools"]  # it would bring bluez, which is the installer's job
_SETUP = """
echo speller > /etc/hostname
echo '127.0.0.1 localhost speller' > /etc/hosts
useradd --create-home --shell /bin/bash carer
echo 'carer ALL=(ALL) NOPASSWD: ALL' > /etc/sudoers.d/carer
printf '[global]\\nno-index = true\\nfind-links = /srv/wheels\\n' > /etc/pip.conf
echo 'deb [trusted=yes] file:/srv/debs ./' > /etc/apt/sources.list
"""


@dataclass(frozen=True)
class Image:
    folder: Path

    @property
    def disk(self):
        return self.folder / "disk.raw"

    @property
    def kernel(self):
        return self.folder / "vmlinuz"

    @property
    def initrd(self):
        return self.folder / "initrd.img"


def cached_image(cache, log):
    """It is built again only when the packages, the requirements or this recipe change."""
    recipe = repr((_debian_packages(), _requirements(), Path(__file__).read_text()))
    image = Image(cache / f"image-{hashlib.sha256(recipe.encode()).hexdigest()[:12]}")
    if not image.disk.exists():
        for stale in cache.glob("image-*"):
            shutil.rmtree(stale)
        image.folder.mkdir(parents=True)
        with log.open("w") as output:
            for command in _commands(image):
                subprocess.run(command, stdout=output, stderr=output, check=True)
    return image


def _commands(image):
    tree, draft = image.folder / "tree", image.folder / "draft.raw"
    wanted = " ".join(_debian_packages() + _LATER)
    hooks = [
        f'APT_CONFIG="$MMDEBSTRAP_APT_CONFIG" apt-get install --yes --download-only {wanted}',
        'mkdir "$1/srv/debs" && mv "$1"/var/cache/apt/archives/*.deb "$1/srv/debs"',
        'cd "$1/srv/debs" && apt-ftparchive packages . > Packages',
        f'cp "$1/vmlinuz" "$1/initrd.img" "{image.folder}"',
    ]
    yield [
        *("mmdebstrap", "--variant=apt", f"--include={_SYSTEM},{_FOR_THE_TEST}"),
        *(f"--customize-hook={hook}" for hook in hooks),
        *(SUITE, tree),
    ]
    yield ["chroot", tree, "sh", "-ec", _SETUP]
    yield [
        *(sys.executable, "-m", "pip", "download", "--dest", tree / "srv/wheels"),
        *("--only-binary=:all:", f"--python-version={PYTHON}", "--platform=manylinux2014_x86_64"),
        *(f"--platform=manylinux_2_{minor}_x86_64" for minor in range(5, GLIBC_MINOR + 1)),
        *_requirements(),
    ]
    yield ["mke2fs", "-t", "ext4", "-d", tree, draft, "6G"]
    yield ["rm", "-r", "--one-file-system", tree]
    yield ["mv", draft, image.disk]


def _debian_packages():
    lines = (ROOT / "systemd/packages.txt").read_text().splitlines()
    return [line for line in lines if not line.startswith("#")]


def _requirements():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    return project["build-system"]["requires"] + project["project"]["dependencies"]
