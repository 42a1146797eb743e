import re
import shlex
from pathlib import Path

import pytest

from workstation.cli import main

ROOT = Path(__file__).parents[1]


def example(language):
    return re.search(f"```{language}\n(.*?)```", (ROOT / "docs" / "scripting.md").read_text("utf-8"), re.DOTALL)[1]


def test_the_examples_run(truth, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert {main(shlex.split(line)[1:]) for line in example("sh").splitlines()} == {0}
    exec(example("python"), {})
    hectares = re.search(r"wheat: (\d+) ha", capsys.readouterr().out)[1]
    assert int(hectares) == pytest.approx((truth == 0).sum() * 0.09, rel=0.05)


def test_ci_runs_the_readmes_test_command():
    command = next(line for line in (ROOT / "README.md").read_text("utf-8").splitlines() if "bin/pytest" in line)
    assert command in (ROOT / ".ci" / "run").read_text("utf-8").splitlines()


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
