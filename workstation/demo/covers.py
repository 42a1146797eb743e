"""Everything that covers the ground in the simulated county, and how each reflects light."""

from dataclasses import dataclass

from workstation.demo import phenology

CLASSES: tuple[str, ...] = ("wheat", "barley", "corn", "soybeans", "other")
BANDS = ("blue", "green", "red", "nir", "swir1", "swir2")

Spectrum = tuple[float, float, float, float, float, float]

# Surface reflectance in BANDS, chosen to resemble NASA HLS imagery of Minnesota and Montana farmland.
SOIL: Spectrum = (0.056, 0.076, 0.098, 0.165, 0.295, 0.258)
STRAW: Spectrum = (0.092, 0.136, 0.188, 0.300, 0.365, 0.250)
THATCH: Spectrum = (0.062, 0.088, 0.115, 0.215, 0.325, 0.215)
GRASS_LEAF: Spectrum = (0.024, 0.058, 0.030, 0.430, 0.185, 0.075)


@dataclass(frozen=True)
class Canopy:
    """Green leaves over dead matter over the ground.

    `leaf` is the reflectance of an endlessly deep canopy. `delay_spread` is the standard deviation of the calendar
    from field to field, in days, and `patchiness` that of the log of leaf area from pixel to pixel.
    """

    calendar: phenology.Calendar = phenology.BARE
    leaf: Spectrum = GRASS_LEAF
    dead: Spectrum = THATCH
    ground: Spectrum = SOIL
    delay_spread: float = 4.0
    patchiness: float = 0.12
    tilled: bool = False


COVERS = {
    "wheat": Canopy(phenology.WHEAT, (0.019, 0.044, 0.023, 0.450, 0.135, 0.055), STRAW, delay_spread=5.5, tilled=True),
    "barley": Canopy(
        phenology.BARLEY,
        leaf=(0.023, 0.054, 0.029, 0.495, 0.145, 0.060),
        dead=(0.106, 0.156, 0.210, 0.335, 0.380, 0.255),
        delay_spread=5.5,
        tilled=True,
    ),
    "corn": Canopy(phenology.CORN, (0.017, 0.039, 0.021, 0.455, 0.145, 0.056), delay_spread=5.5, tilled=True),
    "soybeans": Canopy(phenology.SOYBEANS, (0.019, 0.045, 0.021, 0.545, 0.200, 0.076), delay_spread=6.0, tilled=True),
    "alfalfa": Canopy(phenology.ALFALFA, (0.022, 0.058, 0.025, 0.540, 0.180, 0.074), delay_spread=8.0),
    "fallow": Canopy(phenology.FALLOW, dead=STRAW, delay_spread=14.0, patchiness=0.4, tilled=True),
    "pasture": Canopy(phenology.GRASS, delay_spread=7.0, patchiness=0.25),
    "grass": Canopy(phenology.GRASS, patchiness=0.3),
    "marsh": Canopy(
        phenology.CORN.earlier(15),
        leaf=(0.020, 0.045, 0.028, 0.300, 0.120, 0.052),
        ground=(0.034, 0.050, 0.056, 0.120, 0.140, 0.095),
        patchiness=0.45,
    ),
    "trees": Canopy(
        phenology.TREES,
        leaf=(0.015, 0.036, 0.018, 0.370, 0.140, 0.054),
        dead=(0.035, 0.052, 0.064, 0.150, 0.200, 0.130),
        patchiness=0.3,
    ),
    "pond": Canopy(ground=(0.018, 0.032, 0.022, 0.020, 0.010, 0.007)),
    "river": Canopy(ground=(0.038, 0.062, 0.056, 0.042, 0.018, 0.012)),
    "gravel": Canopy(ground=(0.130, 0.175, 0.205, 0.280, 0.350, 0.300)),
    "pavement": Canopy(ground=(0.120, 0.145, 0.158, 0.200, 0.240, 0.215)),
    "roof": Canopy(ground=(0.200, 0.230, 0.245, 0.290, 0.320, 0.280)),
}


def class_of(cover: str) -> str:
    return cover if cover in CLASSES else "other"
