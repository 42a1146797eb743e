def test_checks_are_drawn_read_and_used(run, refused, labelled, table, tmp_path, monkeypatch):
    def refusal(row):
        file = table(f"id,label\n{row}")
        return refused(f"check . --from {file}")

    monkeypatch.chdir(labelled.project.folder)
    assert "Draw checks first" in refusal("1,wheat")
    dots = run("check . --count 12 --seed 3")["dots"]
    assert len({dot["id"] for dot in dots}) == 12
    assert "label" not in dots[0]
    stray = min(set(range(1, 101)) - {dot["id"] for dot in dots})
    assert "gives no label to any check" in refusal(f"{stray},wheat")
    assert "line 2" in refusal("777,wheat").lower()
    rows = [f"{dot['id']},wheat" for dot in dots[1:]]
    verdicts = table("\n".join(["id,label", f"{dots[0]['id']},cannot tell", *rows]))
    assert run(f"check . --opinion --from {verdicts}")["answered"] == 11
    found = run("estimate . --method dots")
    assert (found["checks"]["opinions"], found["checks"]["drawn"]) == (11, 12)
    assert "another opinion" in found["covers"]
    run(f"export . report {tmp_path / 'report.html'}")
    assert "One more check would" in (tmp_path / "report.html").read_text("utf-8")
    run("undo .")
    assert run("check .")["answered"] == 0
    assert run("check . --remove")["dots"] == []
