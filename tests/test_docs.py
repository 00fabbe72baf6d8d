import re
from pathlib import Path

import pytest

from facespell.runtime.service.setup import read_setup
from tests.support import ROOT, facespell

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / (name or page.name)
        assert target.exists()
        assert not anchor or anchor in anchors(target)


@pytest.mark.parametrize("name", ["configuration", "amplifiers", "links"])
def test_the_example_config_loads(name, tmp_path):
    (config := tmp_path / "config.toml").write_text(blocks(ROOT / f"docs/{name}.md", "toml")[0])
    assert read_setup(config).preset.name == "everyday"


def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert facespell("demo", "--fast", "--headless", "--record", "recordings").code == 0
    exec(blocks(ROOT / "docs/python.md", "python")[0], {})
    assert capsys.readouterr().out.startswith("The response is")
    assert Path("demo.model").exists()
