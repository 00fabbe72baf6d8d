import json
import re
import subprocess
import sys

from tests.firmware_bridge.links import faults
from tests.support import ROOT, require


def inject(name, folder, *prefix):
    command = [*prefix, sys.executable, "-m", faults.__name__, name, folder]
    return json.loads(subprocess.check_output(command, cwd=ROOT, timeout=240))


def test_200_kills_lose_nothing_and_repeat_nothing_that_is_acknowledged(tmp_path):
    result = inject("kills", tmp_path / "outbox")
    assert result["lost"] == 0
    count = int(result["last"].removeprefix(faults.MESSAGE))
    messages = [f"{faults.MESSAGE}{number + 1}" for number in range(count)]
    assert count > 10

    expected = []
    for message in messages:
        drafts = [message[: length + 1] for length in range(len(faults.MESSAGE))]
        expected += [*(f"typing: {draft}" for draft in (*drafts, message)), f"message: {message}"]
    assert result["json"][: len(expected)] == expected

    text = "\n".join([*messages, result["draft"]])
    runs = re.findall(r"((.)\2*)", text, re.DOTALL)
    assert re.fullmatch("".join(f"{key}{{{len(run)},}}" for run, key in runs), result["plain"])
    assert len(result["plain"]) - len(text) <= 200  # at most one key a kill


def test_links_go_on_with_a_disk_that_is_really_read_only_and_then_full(tmp_path):
    require("unshare", "mount")
    read_only, full = inject("disk", tmp_path, "unshare", "--map-root-user", "--mount")
    assert "Read-only file system" in read_only
    assert "No space left" in full
