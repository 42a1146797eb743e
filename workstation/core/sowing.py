"""Double cropping: how often the land of each class is sown with each crop (LARS part B names the need)."""

from difflib import get_close_matches

from workstation.core.legend import CropClass, Legend, name_key, sown_title

_ALMOST_THE_SAME = 0.85

Sowings = dict[str, dict[str, int]]
"""For each crop, the names of the classes that count toward it, and how many times each does."""


def sowings_in(legend: Legend) -> Sowings:
    """The crops that classes name, and then the parents of those crops. Empty unless some class names a crop.

    A class counts toward each crop that it bears, and toward that crop's parents. It also counts toward a crop of its
    own name or a parent's. So rice after rice counts twice, as does wheat after barley toward small grains.
    """
    named = [legend.with_parents(name) for crop in legend for name in crop.crops]
    titles: dict[str, str] = {}
    crops = [names[0] for names in named]
    parents = [parent for names in named for parent in names[1:]]
    for name in crops + parents:
        titles.setdefault(name_key(name), name)
    sowings: Sowings = {title: {} for title in titles.values()}
    for crop in legend if titles else ():
        for key, times in _times_sown(legend, crop).items():
            if key in titles:
                sowings[titles[key]][crop.name] = times
    return sowings


def sowing_note(sowings: Sowings) -> str:
    """What each sown area is the sum of, so that a misspelt crop shows; or nothing, if there are no crops."""
    sums = []
    for name, own in sowings.items():
        terms = [crop if times == 1 else f"{times} × {crop}" for crop, times in own.items()]
        sums.append(f"{sown_title(name)} = {' + '.join(terms)}")
    return f"Sown areas count land once for each crop, so they can exceed the land: {'; '.join(sums)}." if sums else ""


def near_namesakes(legend: Legend) -> set[tuple[str, ...]]:
    """Pairs of a crop that is no class, and a class or another crop whose name is almost the same."""
    crops = {name_key(name) for crop in legend for name in crop.crops}
    names = crops | {name_key(crop.name) for crop in legend if not crop.crops}
    return {
        tuple(sorted((name, other)))
        for name in crops
        if legend.find(name) is None
        for other in get_close_matches(name, names - {name}, cutoff=_ALMOST_THE_SAME)
    }


def _times_sown(legend: Legend, crop: CropClass) -> dict[str, int]:
    borne = [name_key(wider) for name in legend.crops_on(crop.id) for wider in legend.with_parents(name)]
    return dict.fromkeys(map(name_key, legend.with_parents(crop.name)), 1) | {key: borne.count(key) for key in borne}
