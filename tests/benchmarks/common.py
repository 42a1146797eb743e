import tempfile
from contextlib import contextmanager

import workstation as ws
from tests.scenes import sample_data
from workstation.core.progress import Observer, observed_by


class Silent(Observer):
    def notice(self, message):
        pass


@contextmanager
def scratch_project():
    with tempfile.TemporaryDirectory() as folder, ws.Project(folder, create=True) as project, observed_by(Silent()):
        yield project


def plains_segments(project):
    """The twelve real segments, with their truth in four classes."""
    for path in sorted(sample_data("plains").glob("seg_r??_c??.tif")):
        segment = ws.import_imagery(project, path, path.stem, pixel_size=30)
        ws.set_truth(segment, path.with_stem(f"{path.stem}_cdl"), legend=sample_data("plains/legend.csv"))
        yield segment


def print_table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print()
