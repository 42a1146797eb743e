import workstation as ws
from tests.gui.driver import CONTROL
from workstation.core.legend import MOST_CLASSES, Legend
from workstation.workflows.labels.standing import standing_labels, verdicts
from workstation.workflows.sampling.designs import DESIGNS


def test_a_key_labels_and_moves_on_and_arrows_go_back(labeling):
    labeling.press("2", "1", "Right", "3")
    assert (verdicts(labeling.segment), labeling.session.dot.id) == ({1: 2, 2: 1, 4: 3}, 5)
    labeling.press("Left", "Left", "Left", "3")
    assert (verdicts(labeling.segment)[2], labeling.session.dot.id) == (3, 3)
    dot = labeling.session.dot
    assert labeling.session.camera.state[:2] == [dot.col + 0.5, dot.row + 0.5]
    assert labeling.view.rect().adjusted(30, 30, -30, -30).contains(labeling.on_screen(dot.col + 0.5, dot.row + 0.5))


def test_undo_returns_to_the_dot(labeling):
    labeling.press("1", "2", "Ctrl+Z")
    assert (verdicts(labeling.segment), labeling.session.dot.id) == ({1: 1}, 2)
    labeling.press("Ctrl+Shift+Z")
    assert verdicts(labeling.segment) == {1: 1, 2: 2}


def test_confidence_comment_and_cannot_tell_need_no_mouse(labeling):
    labeling.press("R", "M")
    labeling.type("<b>1 or 2</b>")
    labeling.press("Return", "2", "Left", "U")
    label = standing_labels(labeling.segment)[1]
    assert (label.confidence, label.comment, label.verdict) == ("medium", "<b>1 or 2</b>", None)
    labeling.press("Left", "U")
    assert verdicts(labeling.segment) == {1: 2}


def test_a_comment_being_typed_stays_with_its_dot(labeling):
    labeling.press("Shift+T", "M")
    labeling.type("first")
    labeling.click_row(labeling.panel.dots.table, 6)
    labeling.press("M")
    labeling.type("seventh")
    folder = labeling.session.project.folder
    labeling.window.close()
    with ws.Project(folder) as project:
        assert {dot: it.comment for dot, it in standing_labels(project.segment()).items()} == {1: "first", 7: "seventh"}


def test_keys_follow_the_filtered_table(labeling):
    labeling.press("1", "2", "1", "2", "1", "Shift+T")
    labeling.choose(labeling.panel.dots.filter, "wheat")
    assert [row.dot.id for row in labeling.panel.dots.rows] == [1, 3, 5]
    labeling.press("3", "Right")
    assert ([row.dot.id for row in labeling.panel.dots.rows], labeling.session.dot.id) == ([3, 5], 5)


def test_a_click_selects_a_dot_and_with_control_adds_one(labeling):
    labeling.press("F")
    dot = labeling.segment.dots[7]
    labeling.click(labeling.view, labeling.on_screen(dot.col + 0.5, dot.row + 0.5))
    assert labeling.panel.dots.table.chosen[0].dot == dot
    labeling.press("F")
    row, col = next(
        (row, col)
        for row in range(60)
        for col in range(80)
        if all(abs(it.row - row) + abs(it.col - col) > 8 for it in labeling.segment.dots)
    )
    labeling.click(labeling.view, labeling.on_screen(col + 0.5, row + 0.5), CONTROL)
    assert (labeling.session.dot.row, labeling.session.dot.col, labeling.session.dot.design) == (row, col, "picked")


def test_reopening_restores_the_work_and_the_place(labeling):
    labeling.press("1", "2", "K", "+")
    before = labeling.session.display, labeling.session.selection, labeling.session.camera.state
    labeling.press("Ctrl+W")
    labeling.click_row(labeling.window.start_page.recent, 0)
    assert (labeling.session.display, labeling.session.selection, labeling.session.camera.state) == before
    assert labeling.session.step == "label"
    labeling.press("Ctrl+Z")
    assert verdicts(labeling.segment) == {1: 1}


def test_new_keys_and_crops_from_the_legend_editor_work_at_once(labeling):
    labeling.press("Ctrl+L")
    labeling.type("corn", labeling.dialog.names[1])
    labeling.click("Apply")
    assert "Two classes" in labeling.dialog.banner.text
    labeling.type("R&D <i>", labeling.dialog.names[1])
    labeling.click("Add a class")
    labeling.type("rye", labeling.dialog.names[4])
    labeling.click("Double cropping")
    labeling.choose(labeling.dialog.crops[4][0], "rye")
    labeling.type("corn", labeling.dialog.crops[4][1].lineEdit())
    assert "corn (sown) = corn + rye" in labeling.dialog.sown.text()
    labeling.click("Apply")
    assert labeling.segment.project.legend[4].crops == ("rye", "corn")
    labeling.press("4")
    labeling.click("R&D <i>")
    assert verdicts(labeling.segment) == {1: 4, 2: 1}


def test_an_edit_from_another_program_appears(labeling, segment):
    ws.label_dot(segment, 3, "corn")
    labeling.session.sync()
    assert labeling.panel.dots.rows[2].verdict == "corn"


def test_a_typed_number_of_dots_outlasts_a_change_of_design(labeling):
    labeling.menu("add dots")
    form = labeling.dialog.form
    labeling.click("Settings")
    titles = {design.name: design.title for design in DESIGNS}
    labeling.choose(form.design, titles["grid"])
    assert form.count.value() == 209
    labeling.type("7", form.count)
    labeling.choose(form.design, titles["random"])
    labeling.click("Draw")
    assert len(labeling.segment.dots) == 27


def test_no_colour_repeats_in_the_largest_legend():
    legend = Legend()
    for number in range(MOST_CLASSES):
        legend = Legend([*legend, legend.new_class(f"class {number}")])
    assert len({crop.colour for crop in legend}) == MOST_CLASSES


def test_a_dropped_table_of_points_becomes_dots(labeling, table):
    before = len(labeling.segment.dots)
    labeling.drop(table("row,col\n3,4\n"))
    labeling.click("Import")
    assert [(dot.row, dot.col) for dot in labeling.segment.dots[before:]] == [(3, 4)]
