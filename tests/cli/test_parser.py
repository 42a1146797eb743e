import pytest

from workstation.cli.parser import build_parser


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
