"""The facts of `version-1.zip` as today's tables should hold them, worked out without the migration's code."""

from workstation.store.inputs import identity
from workstation.store.records import Result

NORTH = 1


def in_todays_tables(known):
    (clusters,) = (result for result in known["results"] if (result["segment"], result["kind"]) == (NORTH, "clusters"))
    decisions = [_decision(choice, identity(Result(**clusters))) for choice in known["choices"]]
    decisions.sort(key=lambda decision: (decision["segment"], decision["topic"], decision["subject"]))
    unchanged = {name: facts for name, facts in known.items() if name != "choices"}
    return unchanged | {"decisions": decisions, "results": [_result(result) for result in known["results"]]}


def _decision(choice, clustering):
    name = choice["name"]
    if name.startswith("origin of "):
        key = NORTH, "image-origin", name.removeprefix("origin of ")
    elif name.startswith("work on the clusters "):
        key = NORTH, "cluster-work", clustering
    else:
        key = 0, {"survey design": "survey-design", "survey sample": "survey-sample"}[name], ""
    return dict(zip(("segment", "topic", "subject"), key, strict=True), value=choice["value"])


def _result(result):
    """The old digests mean nothing today. What they said, whether each result is fresh, has a test of its own."""
    parameters = {name.replace("likeness", "length_scale"): value for name, value in result["parameters"].items()}
    return {name: value for name, value in result.items() if name != "inputs"} | {"parameters": parameters}
