"""Signature extension: carrying what is known of one segment to another."""

from workstation.core.extension.assignment import AssignmentParameters, assignment
from workstation.core.extension.base import Match, MatchInput, Pair, Transform, untransformed
from workstation.core.extension.crop_a import CropAParameters, crop_a
from workstation.core.extension.crown import CrownParameters, crown
from workstation.core.extension.masc import MascParameters, masc
from workstation.core.extension.rooster import RoosterParameters, rooster
from workstation.core.extension.voting import reverse_votes
from workstation.core.methods import Method, MethodTable

__all__ = [
    "AssignmentParameters",
    "CropAParameters",
    "CrownParameters",
    "MascParameters",
    "Match",
    "MatchInput",
    "Pair",
    "RoosterParameters",
    "Transform",
    "assignment",
    "crop_a",
    "crown",
    "masc",
    "reverse_votes",
    "rooster",
]

MATCHERS = MethodTable(
    Method(
        "assignment",
        "Assignment",
        "Pairs the clusters one to one, refits, and repeats.",
        assignment,
        AssignmentParameters,
    ),
    Method("crop-a", "CROP-A", "Tries every pairing that keeps the clusters in order.", crop_a, CropAParameters),
    Method("crown", "CROWN", "Pairs clusters by their places among the others.", crown, CrownParameters),
    Method("masc", "MASC", "Pairs the clusters in their order in one band.", masc, MascParameters),
    Method("rooster", "ROOSTER", "Pairs clusters by their ranks in every band.", rooster, RoosterParameters),
    Method("none", "No transform", "Takes the two segments' values as they are.", untransformed),
)
