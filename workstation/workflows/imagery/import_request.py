"""An import that has been asked for, and a folder for its project."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from workstation.formats.output import safe_file_name
from workstation.formats.rasters.radar import RadarBand
from workstation.formats.scenes.decisions import Decision
from workstation.workflows.imagery.importing import Cut, import_found
from workstation.workflows.project.project import Project, projects_folder
from workstation.workflows.project.segment import Segment


@dataclass(frozen=True)
class ImportRequest:
    """`folder` is that of a new project, or None for the open one."""

    decisions: list[Decision]
    segment: str
    cut: Cut
    folder: Path | None
    radar: Sequence[RadarBand] = ()

    def carry_out(self, project: Project) -> Segment:
        return import_found(project, self.decisions, self.radar, self.segment, self.cut)


def free_folder(name: str) -> Path:
    name = safe_file_name(name)
    names = itertools.chain([name], (f"{name} {number}" for number in itertools.count(2)))
    return next(folder for folder in map(projects_folder().joinpath, names) if not folder.exists())
