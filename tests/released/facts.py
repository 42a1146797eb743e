"""What a project holds, as plain JSON values."""

import hashlib
import json

import numpy as np

from workstation.store.tables import TABLES, converter
from workstation.workflows import results
from workstation.workflows.clusters.state import latest_clusters
from workstation.workflows.extension.state import latest_extension
from workstation.workflows.labels.truth import true_proportions
from workstation.workflows.survey.state import find_survey


def facts_of(project):
    facts = {table.name: [converter.unstructure(it) for it in project.store.rows(table.record)] for table in TABLES}
    facts["contents"] = {segment.name: contents_of(segment) for segment in project.segments}
    facts["sites"] = len(find_survey(project).sites)
    return json.loads(json.dumps(facts))


def contents_of(segment):
    images = [*map(segment.image, segment.dates), *map(segment.layer_image, segment.layers)]
    fresh = {kind: result for kind in results.Kind if (result := results.fresh(segment, kind))}
    clusters, extension = latest_clusters(segment), latest_extension(segment)
    return {
        "pixels": [digest(np.nan_to_num(it.reflectance), it.quality) for it in images],
        "fresh results": {kind: it.file and digest(results.map_of(segment, it)) for kind, it in fresh.items()},
        "cluster sizes": clusters and clusters.sizes,
        "trainers": extension and [it.source.name for it in extension.transfers],
        "truth": {name: round(share, 6) for name, share in true_proportions(segment).items()},
    }


def digest(*arrays):
    return hashlib.sha256(b"".join(it.astype("<f4").tobytes() for it in arrays)).hexdigest()[:16]
