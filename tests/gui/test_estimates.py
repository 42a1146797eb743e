import workstation as ws
from tests.gui.newcomer import label_without_waiting


def test_the_estimate_follows_the_labels_and_hides_from_a_blind_analyst(labeling, truth):
    running = labeling.panel.running
    tabs = labeling.panel.tabs
    labeling.press("Shift+T", "Shift+T")
    margins = []
    for count in (8, 12):
        label_without_waiting(labeling, truth, count)
        labeling.wait(400)
        margins.append(running.found.margin)
    assert margins[1] < margins[0]
    assert tabs.tabText(2) == f"Estimate ±{100 * margins[1]:.1f} %"
    assert len(running.plot.bands.shapes) == 3
    labeling.type("1\t", running.more.margin)
    assert running.more.text.text() == f"About {running.found.dots_for(0.01):,} more dots for"
    labeling.session.work_as("Bo", blind=True)
    labeling.press("Right")
    assert (running.found, tabs.tabText(2)) == (None, "Estimate")


def test_accuracy_and_evaluation_are_reached_from_the_estimate(analyst, labelled):
    analyst.open(labelled.project.folder)
    analyst.press("Ctrl+6")
    tabs = analyst.panel.tabs
    analyst.click(tabs.tabBar(), tabs.tabBar().tabRect(1).center())
    assert analyst.panel.accuracy.view.listing == ws.accuracy(labelled).listings[0]
    analyst.click("evaluate")
    analyst.type("2", analyst.dialog.draws)
    analyst.click("Evaluate")
    assert [row[0] for row in analyst.dialog.listings.view.listing.rows] == ["Assisted estimate", "Counting dots"]
    assert len(labelled.dots) == 100
    analyst.click("Close")
    analyst.menu("compare procedures")
    analyst.click("Compare")
    assert analyst.dialog.listings.view.listing.rows == ws.compare_procedures([labelled])[0].rows
    analyst.click("Close")
