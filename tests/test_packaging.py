"""Installed outside the checkout, each kind of package runs the demonstration."""

import json
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.support import ROOT, require


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    require("git")
    folder = tmp_path_factory.mktemp("packages")
    copy = folder / "copy"
    listing = run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listing.splitlines():
        if (ROOT / name).exists():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    run("git", "init", cwd=copy)
    run("git", "add", ".", cwd=copy)
    run("git", "-c", "user.name=-", "-c", "user.email=-", "commit", "-m", "-", cwd=copy)
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, copy)
    (wheel,), (sdist,) = folder.glob("*.whl"), folder.glob("*.tar.gz")
    return {"wheel": wheel, "sdist": sdist, "git": f"git+{copy.as_uri()}"}


def test_the_demo_runs_from_a_wheel_an_sdist_and_a_git_url(sources, tmp_path):
    for kind, source in sources.items():
        target = tmp_path / kind
        options = ("--no-deps", "--no-build-isolation", "--no-index", "--no-cache-dir")
        run(sys.executable, "-m", "pip", "install", *options, "--target", target, source)
        # The dependencies are this environment's, but -S keeps its own facespell from loading.
        paths = f"{target}:{sysconfig.get_path('purelib')}:{sysconfig.get_path('platlib')}"
        place = {"cwd": tmp_path, "env": {"PYTHONPATH": paths}}
        where = run(
            sys.executable, "-Sc", "import facespell.native as n; print(n.__file__)", **place
        )
        assert where.startswith(str(target))
        command = (sys.executable, "-S", target / "bin/facespell")
        demo = run(*command, "demo", "--fast", "--headless", "--json", "--text", "hi", **place)
        assert json.loads(demo)["text"] == "Hi"
        run(*command, "preview", "--layout", "german", "--out", target / "flash.png", **place)
