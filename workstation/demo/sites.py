"""What each of the simulated county's segments is like. The names are invented."""

from dataclasses import dataclass

from workstation.demo.survey import Farming


@dataclass(frozen=True)
class Locale:
    """What sets one segment apart, whatever the seed."""

    name: str
    farming: Farming
    ponds: int
    town_radius: float  # pixels
    season_delay: float  # days
    overpass_delay: int  # days
    haze: float
    cloudy_overpass: int | None


SITES = (
    Locale(
        name="Alder Creek",
        ponds=40,
        town_radius=15,
        season_delay=0,
        overpass_delay=0,
        haze=0.15,
        cloudy_overpass=3,
        farming=Farming(
            pivots=0.07,
            strips=0.08,
            shares={"wheat": 36, "barley": 13, "corn": 13, "soybeans": 20, "alfalfa": 5, "pasture": 9, "fallow": 4},
        ),
    ),
    Locale(
        name="Badger Ridge",
        ponds=25,
        town_radius=11,
        season_delay=1,
        overpass_delay=1,
        haze=0.7,
        cloudy_overpass=1,
        farming=Farming(
            pivots=0.14,
            strips=0.04,
            shares={"wheat": 27, "barley": 11, "corn": 20, "soybeans": 27, "alfalfa": 5, "pasture": 7, "fallow": 3},
        ),
    ),
    Locale(
        name="Long Flats",
        ponds=15,
        town_radius=7,
        season_delay=-3,
        overpass_delay=-2,
        haze=0.4,
        cloudy_overpass=None,
        farming=Farming(
            pivots=0.03,
            strips=0.2,
            shares={"wheat": 41, "barley": 17, "corn": 6, "soybeans": 10, "alfalfa": 4, "pasture": 13, "fallow": 9},
        ),
    ),
    Locale(
        name="Teal Lakes",
        ponds=95,
        town_radius=9,
        season_delay=3,
        overpass_delay=3,
        haze=1.0,
        cloudy_overpass=4,
        farming=Farming(
            pivots=0.05,
            strips=0.03,
            shares={"wheat": 22, "barley": 9, "corn": 21, "soybeans": 26, "alfalfa": 8, "pasture": 12, "fallow": 2},
        ),
    ),
)
