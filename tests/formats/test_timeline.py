import datetime

import numpy as np
import pytest

from tests.scenes import write_raster
from workstation.core.errors import InputError
from workstation.formats.rasters.files import open_rasters
from workstation.formats.rasters.timeline import dates_beside


def dates_with(folder, name, text):
    (folder / name).write_text(text)
    return dates_beside(open_rasters(write_raster(folder / "red.tif", np.ones((2, 4, 4), "i2")))[0])


@pytest.mark.parametrize(
    "text",
    [
        "2024-04-05\n2024-06-15",
        "date\n05/04/2024\n15/06/2024",
        "4/5/2024\n6/15/2024",
        "05.04.2024\n15.06.2024",
        "layer;date\n1;5 April 2024\n2;15 June 2024",
        "X2024.04.05\nX2024.06.15",
    ],
)
def test_a_list_of_dates_reads_as_people_write_it(tmp_path, text):
    assert dates_with(tmp_path, "Dates.CSV", text) == (datetime.date(2024, 4, 5), datetime.date(2024, 6, 15))


def test_a_list_that_reads_either_way_round_is_refused(tmp_path):
    with pytest.raises(InputError, match="day or the month"):
        dates_with(tmp_path, "timeline", "05/04/2024\n06/07/2024")
