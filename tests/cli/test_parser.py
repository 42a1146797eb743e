import subprocess
import sys

import pytest

from workstation.cli.parser import COMMAND_NAMES, build_parser


@pytest.mark.parametrize(
    ("line", "name", "value"),
    [
        ("batch p classify --workers 1", "procedure", "classify"),
        ("batch p --workers 1 classify", "procedure", "classify"),
        ("batch --again p --workers 1 cluster --json", "procedure", "cluster"),
        ("batch p --workers 1", "procedure", "estimate"),
        ("survey plan p counties.gpkg --seed 3 table.csv", "statistics", "table.csv"),
    ],
)
def test_options_may_come_between_the_positionals(line, name, value):
    assert str(getattr(build_parser().parse_args(line.split()), name)) == value


def test_what_is_left_over_is_still_refused(refused):
    assert "plough" in refused("batch p --workers 1 plough")
    assert "cluster" in refused("batch p classify --workers 1 cluster")
    assert "--fast" in refused("batch p --fast")


def test_the_table_of_names_lists_every_command():
    (commands,) = build_parser()._subparsers._group_actions
    assert list(commands.choices) == list(COMMAND_NAMES)


def test_a_command_loads_neither_the_other_commands_nor_slow_libraries():
    code = """
import sys
from workstation.cli.parser import parse
parse(["estimate", "project"])
slow = {"workstation.cli.survey", "workstation.formats.vectors", "rasterio", "numba", "joblib"}
slow |= {"PyQt6", "sklearn", "scipy.stats"}
print(sorted(slow & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
