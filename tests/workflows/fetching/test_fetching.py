import numpy as np

import workstation as ws
from tests.scenes import DATES, farmland


def test_a_season_is_listed_and_fetched(project, catalogue):
    place = catalogue.add_farmland(cloudy=[DATES[1]])
    offer = ws.find_imagery(place, ("2024-04-01", "2024-09-30"))
    assert [(offered.date, offered.clear) for offered in offer.dates] == list(zip(DATES, [1, 0, 1], strict=True))
    segment = ws.fetch_imagery(project, "north", offer)
    assert segment.dates == [DATES[0], DATES[2]]
    np.testing.assert_allclose(segment.image(DATES[0]).reflectance[:, 5, 5], farmland()[0][0, :, 12, 12], atol=1e-4)
    assert ws.update_imagery(segment) == []
