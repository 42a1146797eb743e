import datetime
import pickle

import numpy as np
import pytest

from workstation.core.classification import CLASSIFIERS, Training
from workstation.core.signature import Channel


@pytest.mark.parametrize("method", list(CLASSIFIERS), ids=lambda method: method.name)
def test_a_classifier_can_be_sent_to_another_process(method):
    random, classes = np.random.default_rng(0), np.arange(400) // 200
    pixels = random.normal(30, 2, (400, 2)) + 20 * classes[:, None]
    channels = [Channel(datetime.date(2024, 6, 1), band) for band in ("red", "nir")]
    classifier = method.run(Training.from_samples(channels, pixels, classes), method.configure({}))
    image = pixels.reshape(20, 20, 2).astype(np.float32)
    sent, own = pickle.loads(pickle.dumps(classifier)).classify(image), classifier.classify(image)
    assert set(own.classes.ravel()) >= {0, 1}
    assert np.array_equal(sent.classes, own.classes)
    assert np.array_equal(sent.confidence, own.confidence)
