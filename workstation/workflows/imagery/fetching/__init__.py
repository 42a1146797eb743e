"""Finding imagery in a catalogue, and fetching just what a segment needs."""

from workstation.workflows.imagery.fetching.finding import find_imagery
from workstation.workflows.imagery.fetching.offers import Offer, OfferedDate
from workstation.workflows.imagery.fetching.storing import fetch_imagery, update_imagery

__all__ = ["Offer", "OfferedDate", "fetch_imagery", "find_imagery", "update_imagery"]
