import workstation as ws
from tests.gui.driver import CONTROL
from workstation.core.legend import MOST_CLASSES, Legend
from workstation.workflows.labels.standing import standing_labels, verdicts
from workstation.workflows.sampling.designs import DESIGNS


def test_a_key_labels_and_moves_on_and_undo_and_the_arrows_go_back(labeling, segment):
    labeling.press("2", "1", "Ctrl+Z")
    assert (verdicts(labeling.segment), labeling.session.dot.id) == ({1: 2}, 2)
    labeling.press("Ctrl+Shift+Z")
    assert verdicts(labeling.segment) == {1: 2, 2: 1}
    labeling.session.select(dot=3)
    labeling.press("Right", "3")
    assert (verdicts(labeling.segment), labeling.session.dot.id) == ({1: 2, 2: 1, 4: 3}, 5)
    labeling.press("Left", "Left", "Left", "3")
    assert (verdicts(labeling.segment)[2], labeling.session.dot.id) == (3, 3)
    dot = labeling.session.dot
    assert labeling.session.camera.state[:2] == [dot.col + 0.5, dot.row + 0.5]
    assert labeling.view.rect().adjusted(30, 30, -30, -30).contains(labeling.on_screen(dot.col + 0.5, dot.row + 0.5))

    ws.label_dot(segment, 3, "corn")  # As another program would.
    labeling.session.sync()
    assert labeling.panel.dots.rows[2].verdict == "corn"


def test_confidence_comment_and_cannot_tell_need_no_mouse(labeling):
    labeling.press("R", "M")
    labeling.type("<b>1 or 2</b>")
    labeling.press("Return", "2", "Left", "U")
    label = standing_labels(labeling.segment)[1]
    assert (label.confidence, label.comment, label.verdict) == ("medium", "<b>1 or 2</b>", None)
    labeling.press("Left", "U")
    assert verdicts(labeling.segment) == {1: 2}

    # A comment that is still being typed stays with its dot.
    labeling.session.select(dot=1)
    labeling.press("Shift+T", "M", "Ctrl+A")
    labeling.type("first")
    labeling.click_row(labeling.panel.dots.table, 6)
    labeling.press("M")
    labeling.type("seventh")
    folder = labeling.session.project.folder
    labeling.window.close()
    with ws.Project(folder) as project:
        assert {dot: label.comment for dot, label in standing_labels(project.segment()).items()} == {
            1: "first",
            7: "seventh",
        }


def test_keys_follow_the_filtered_table(labeling):
    labeling.press("1", "2", "1", "2", "1", "Shift+T")
    labeling.choose(labeling.panel.dots.filter, "wheat")
    assert [row.dot.id for row in labeling.panel.dots.rows] == [1, 3, 5]
    labeling.press("3", "Right")
    assert ([row.dot.id for row in labeling.panel.dots.rows], labeling.session.dot.id) == ([3, 5], 5)


def test_a_click_selects_a_dot_and_more_come_by_a_click_a_table_or_a_draw(labeling, table):
    labeling.press("F")
    dot = labeling.segment.dots[7]
    labeling.click(labeling.view, labeling.on_screen(dot.col + 0.5, dot.row + 0.5))
    assert labeling.panel.dots.table.chosen[0].dot == dot
    labeling.press("F")
    row, col = next(
        (row, col)
        for row in range(60)
        for col in range(80)
        if all(abs(dot.row - row) + abs(dot.col - col) > 8 for dot in labeling.segment.dots)
    )
    labeling.click(labeling.view, labeling.on_screen(col + 0.5, row + 0.5), CONTROL)
    assert (labeling.session.dot.row, labeling.session.dot.col, labeling.session.dot.design) == (row, col, "picked")

    labeling.drop(table("row,col\n3,4\n"))
    labeling.click("Import")
    assert [(dot.row, dot.col) for dot in labeling.segment.dots[21:]] == [(3, 4)]

    labeling.menu("add dots")
    form = labeling.dialog.form
    labeling.click("Settings")
    labeling.choose(form.design, DESIGNS["grid"].title)
    assert form.count.value() == 209
    labeling.type("7", form.count)
    labeling.choose(form.design, DESIGNS["random"].title)
    labeling.click("Draw")
    assert [dot.design for dot in labeling.segment.dots[22:]] == ["random"] * 7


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


def test_no_colour_repeats_in_the_largest_legend():
    legend = Legend()
    for number in range(MOST_CLASSES):
        legend = Legend([*legend, legend.new_class(f"class {number}")])
    assert len({crop.colour for crop in legend}) == MOST_CLASSES
