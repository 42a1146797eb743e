import workstation as ws
from workstation.workflows import results
from workstation.workflows.results import Kind


def test_the_dialog_runs_stops_and_lists_the_outcomes(analyst, labelled, tmp_path):
    ws.import_imagery(labelled.project, tmp_path / "images", "unlabelled")
    analyst.open(labelled.project.folder)
    analyst.window.session.require_project().analyst = "Ann"
    analyst.menu("batch")
    dialog = analyst.dialog
    dialog.workers.setValue(1)
    analyst.button("Run").click()
    analyst.button("Stop").click()
    assert analyst.button("Run").isEnabled()
    analyst.click("Run")
    model = dialog.listings.view.table.model()
    assert [model.index(row, 1).data() for row in range(2)] == ["done", "failed"]
    assert results.fresh(labelled, Kind.ESTIMATE)
    dialog.segments.tick_all(False)
    analyst.click("Run")
    assert dialog.banner.isVisible()
    analyst.click("Close")
