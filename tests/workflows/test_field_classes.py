import numpy as np
import pytest
import shapely

import workstation as ws
from tests.scenes import COVER
from workstation.cli import main
from workstation.workflows.fields.editing import accept_classes


@pytest.fixture
def true_classes(segment, truth):
    """By id, of twelve fields that have no class yet."""
    corners = [(row, col) for row in (0, 20) for col in range(0, 60, 10)]
    boxes = {shapely.box(col, row, col + 10, row + 10): list(COVER)[truth[row, col]] for row, col in corners}
    return {ws.add_field(segment, box).id: name for box, name in boxes.items()}


def teach_one_of_each(segment, true_classes):
    for name, field in {name: field for field, name in true_classes.items()}.items():
        ws.label_fields(segment, [field], name)


def proposed(segment):
    return {suggestion.field: suggestion.name for suggestion in ws.suggest_field_classes(segment)}


def test_a_field_of_each_class_teaches_the_rest(segment, true_classes):
    with pytest.raises(ws.WorkstationError, match="Nothing teaches"):
        proposed(segment)
    teach_one_of_each(segment, true_classes)
    ws.designate_fields(segment, [1], "DO")
    waiting = [field.id for field in segment.fields if not field.class_id and field.id != 1]
    assert proposed(segment) == {field: true_classes[field] for field in waiting}
    with pytest.raises(ws.WorkstationError, match="No class is proposed for field 1"):
        ws.accept_field_classes(segment, [1])


def test_an_accepted_class_teaches_nothing_until_a_person_gives_it(segment, true_classes):
    ws.label_fields(segment, [1], true_classes[1])
    other = next(field for field, name in true_classes.items() if name != true_classes[1])
    accept_classes(segment, {other: true_classes[other]})
    assert set(proposed(segment).values()) == {true_classes[1]}
    ws.label_fields(segment, [other], true_classes[other])
    assert set(proposed(segment).values()) == {true_classes[1], true_classes[other]}


def test_dots_teach_and_what_they_propose_never_returns_to_the_estimate(labelled, true_classes):
    before = ws.estimate(labelled)
    assert {found.field: found.name for found in ws.accept_field_classes(labelled)} == true_classes
    assert all(field.class_id for field in labelled.fields)
    assert ws.estimate(labelled).classes == before.classes


@pytest.mark.parametrize("suffix", [".shp", ".parquet"])
def test_an_accepted_class_stays_accepted_through_a_file(segment, true_classes, tmp_path, suffix):
    teach_one_of_each(segment, true_classes)
    ws.accept_field_classes(segment)
    before = [(field.class_id, field.class_accepted, field.attributes) for field in segment.fields]
    ws.export(segment, "fields", tmp_path / f"fields{suffix}")
    ws.remove_fields(segment, list(true_classes))
    fields = ws.import_fields(segment, tmp_path / f"fields{suffix}")
    assert [(field.class_id, field.class_accepted, field.attributes) for field in fields] == before
    assert np.sum([field.class_accepted for field in fields]) == 9


def test_the_command_line_suggests_and_accepts(segment, true_classes, capsys):
    teach_one_of_each(segment, true_classes)
    assert main(["fields", str(segment.project.folder), "--accept-classes", "1", "--suggest"]) == 0
    assert "Most like field" in capsys.readouterr().out
    assert [field.id for field in segment.fields if field.class_accepted] == [1]
    assert main(["fields", str(segment.project.folder), "--accept-classes"]) == 0
    assert {field.id: segment.project.legend[field.class_id].name for field in segment.fields} == true_classes
