import json
import shutil

import pytest

from workstation.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command line in a scratch folder, and give its JSON."""
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        code = main([*line.split(), *more, "--json"])
        printed = capsys.readouterr()
        assert code == 0, printed.err
        return json.loads(printed.out)

    return run


@pytest.fixture
def refused(run, capsys):
    """Run a command line that is bad input, and give its one message."""

    def refused(line):
        assert main(line.split()) == 2
        printed = capsys.readouterr()
        assert (printed.out, printed.err.count("\n")) == ("", 1)
        return printed.err

    return refused


@pytest.fixture
def imported(run, farmland_project, tmp_path):
    """The project p in the folder of `run`, with the segment north and its truth, and the files that they came from."""
    shutil.copytree(farmland_project.parent, tmp_path, dirs_exist_ok=True)
