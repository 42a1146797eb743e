"""A message from below the fronts is right in all of them, and each adds its own name for a setting."""

import argparse
import ast
import inspect
import pickle
import re
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
import shapely

import workstation as ws
from tests.scenes import write_raster
from workstation.cli import main
from workstation.cli.flags import FLAGS, flag_for, with_flags
from workstation.cli.parser import build_parser, parse
from workstation.core.options import Option, python_name
from workstation.formats.vectors import write_features
from workstation.store.damage import DamagedProjectError
from workstation.workflows.batch.outcomes import failure, with_option_names
from workstation.workflows.survey.state import SurveyParameters

PACKAGE = Path(ws.__file__).parent
OF_ONE_FRONT = re.compile(
    r"""(^|[ (])--[a-z] | command\ line | workstation\ (restore|import|export|survey|undo|redo)\b
    | \b(Shift\ (and|or)|Ctrl|[Cc]lick|menu|dialog|in\ the\ window)\b | [A-Z]\w+\ >\ [A-Z] | the\ [A-Z]\w+\ step""",
    re.VERBOSE,
)


def texts_in(file):
    """Every string but the docstrings."""
    nodes = list(ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    constants = (node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
    return [value for value in constants if isinstance(value, str)]


def flags_of(parser):
    for action in parser._actions:
        yield from action.option_strings
        if isinstance(action, argparse._SubParsersAction):
            for subparser in action.choices.values():
                yield from flags_of(subparser)


@pytest.fixture
def unnamed(tmp_path):
    """An image whose bands cannot be told."""
    return write_raster(tmp_path / "2024-06-20.tif", np.full((9, 20, 20), 900, np.int16))


def test_no_message_names_a_flag_a_command_or_a_part_of_the_window():
    files = [file for name in ("core", "formats", "store", "workflows") for file in (PACKAGE / name).rglob("*.py")]
    assert len(files) > 100
    assert [(file.name, text) for file in files for text in texts_in(file) if OF_ONE_FRONT.search(text)] == []


def test_every_option_is_a_real_flag():
    assert set(Option) - set(FLAGS) == {Option.RESTORE}
    assert set(FLAGS.values()) <= set(flags_of(build_parser()))


@pytest.mark.parametrize("option", Option)
def test_every_option_is_a_real_keyword_or_function(option):
    functions = [getattr(ws, name) for name in ws.__all__ if name.islower()]
    keywords = {name for function in functions for name in inspect.signature(function).parameters}
    keywords |= {field.name for field in fields(SurveyParameters)}
    known = {*(f"{keyword}=..." for keyword in keywords), *ws.__all__, "Project.segment"}
    assert python_name(option).split()[-1] in known


def test_options_outlast_pickling_rewrapping_and_a_batch():
    error = pickle.loads(pickle.dumps(ws.InputError("It is dark.", "Check the dates.", options=(Option.DATES,))))
    rewrapped = ws.NotReadyError(f"a.tif: {error.cause}", error.remedy)
    assert (type(error), rewrapped.options, rewrapped.remedy) == (ws.InputError, (Option.DATES,), "Check the dates.")
    outcome = pickle.loads(pickle.dumps(failure("north", rewrapped)))
    worded = with_option_names(outcome, lambda option: flag_for(parse(["batch", "p"]), option))
    assert worded.remedy == "Check the dates (--dates)."
    assert pickle.loads(pickle.dumps(DamagedProjectError(Path("p"), "it is torn"))).options == (Option.RESTORE,)
    assert str(ws.InputError("Cause.", "Remedy.")) == "Cause. Remedy."


def test_python_names_the_keyword(project, unnamed, tmp_path, truth, caplog):
    with pytest.raises(ws.InputError, match=r"or the sensor \(bands=\.\.\., sensor=\.\.\.\)\.$"):
        ws.import_imagery(project, unnamed, "north")
    ws.import_imagery(project, tmp_path / "images", "north", scale=0.01)
    assert "Check the scale (scale=...)." in caplog.text


def test_the_command_line_names_the_flag(unnamed, tmp_path, truth, capsys):
    assert main(["import", tmp_path / "p", unnamed, "--segment", "north"]) == 2
    assert capsys.readouterr().err.endswith("or the sensor (--bands, --sensor).\n")
    assert main(["import", tmp_path / "p", tmp_path / "images", "--segment", "north", "--scale", "0.01", "--json"]) == 0
    printed = capsys.readouterr()
    assert "Check the scale (--scale)." in printed.err
    assert "Check the scale (--scale)." in printed.out


def test_a_command_names_only_the_flags_that_it_has():
    remedy = ws.InputError("Cause.", "Check it.", [Option.CRS, Option.SCALE]).remedy
    lines = ["survey plan p counties.gpkg", "survey cut p images", "info p"]
    said = [with_flags(remedy, parse(line.split())) for line in lines]
    assert said == ["Check it (--crs).", "Check it (--scale).", "Check it."]


def test_the_command_line_says_how_to_restore(project, capsys):
    project.close()
    (project.folder / "project.sqlite").write_bytes(b"torn" * 500)
    assert main(["info", project.folder]) == 2
    assert f'(workstation restore "{project.folder}").' in capsys.readouterr().err


def test_no_option_is_offered_for_a_file_that_takes_none(project, tmp_path, truth):
    write_features(tmp_path / "outline.shp", None, [(shapely.box(0, 0, 1, 1), {"name": "a"})], "name")
    with pytest.raises(ws.InputError, match="Save the polygons") as refusal:
        ws.import_imagery(project, tmp_path / "images", "north", polygon=tmp_path / "outline.shp")
    assert refusal.value.options == ()
