import pytest

from workstation.core.progress import CancelledError, Observer, observed_by


class Listener(Observer):
    """Keeps the notices, and cancels as soon as `cancel_if` says so."""

    def __init__(self):
        self.notices = []
        self.fractions = []
        self.cancel_if = lambda: False

    def notice(self, message):
        self.notices.append(message)

    def progress(self, activity, fraction):
        self.fractions.append(fraction)
        if self.cancel_if():
            raise CancelledError


@pytest.fixture
def heard():
    listener = Listener()
    with observed_by(listener):
        yield listener
