"""Loading, refitting and handing on a crop's reference profile."""

from pathlib import Path

from workstation.core.labeling.profiles import Profile
from workstation.formats.profiles import read_profile, write_profile
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire.facts import refitted_profile, require_crop
from workstation.workflows.questionnaire.settings import profile_of, set_profile


def load_profile(project: Project, source: AnyPath) -> str:
    """Use a TOML file's reference profile, or by a crop's name the shipped one. Returns the crop that it is for."""
    profile = read_profile(source if isinstance(source, str) else Path(source))
    set_profile(project, profile)
    return profile.crop


def refit_profile(segment: Segment, *, crop: str | None = None) -> None:
    """Move a crop's profile toward the project's labelled dots. The default crop is that of the segment's calendar."""
    set_profile(segment.project, refitted_profile(segment, profile_for(segment, crop)))


def export_profile(segment: Segment, file: AnyPath, *, crop: str | None = None) -> None:
    """Write a crop's profile as TOML, to edit or to share. The default crop is that of the segment's calendar."""
    write_profile(Path(file), profile_for(segment, crop))


def profile_for(segment: Segment, crop: str | None) -> Profile:
    return profile_of(segment.project, crop) if crop else require_crop(segment).profile
