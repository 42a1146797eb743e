from workstation.workflows.labels.checks import checks_of


def test_a_second_analyst_checks_blind_and_a_visit_overrules(analyst, labelled, choose_file, table, tmp_path):
    analyst.open(labelled.project.folder)
    analyst.menu("checks")
    analyst.click("Draw checks…")
    analyst.type("4", analyst.dialog.count)
    analyst.click("Draw")
    analyst.click("Label blind…")
    analyst.type("truth", analyst.dialog.name)
    analyst.click("Begin")
    assert analyst.dialog.windowTitle() == "Who is checking?"
    analyst.type("Bo", analyst.dialog.name)
    analyst.click("Begin")
    assert not analyst.workspace.isVisible()
    colours = analyst.dialog._product
    assert (colours.findText("Shortwave") > 0, colours.findText("Own bands")) == (True, -1)
    wheat = labelled.project.legend.named("wheat")
    analyst.press(wheat.key, wheat.key)
    analyst.click("Cannot tell")
    analyst.click("Close")
    assert analyst.workspace.isVisible()
    checks = checks_of(analyst.segment)
    assert [(check.class_id, check.analyst) for check in checks] == [(wheat.id, "Bo")] * 2 + [(None, "Bo"), (None, "")]

    choose_file(tmp_path / "visit.gpx")
    analyst.click("Export…")
    assert (tmp_path / "visit.gpx").read_text("utf-8").count("<wpt") == 4
    choose_file(table(f"id,label\n{checks[0].dot},other\n{checks[3].dot},other"))
    analyst.click("Read verdicts…")
    analyst.click("Browse…")
    analyst.click("Read")
    analyst.menu("estimate")
    assert analyst.panel.checks.status.text().startswith("3 of 4 checks have a verdict. One more check")
    assert analyst.panel.checks.listings.view.listing.title == "The analyst's confusions"
