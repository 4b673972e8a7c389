import pytest

from cases.readers.chile import read_deck
from tests.cases.readers.chile.miniature import miniature, pack


@pytest.fixture
def deck():
    return miniature()


@pytest.fixture
def read(deck, tmp_path):
    """Read the deck as the test has changed it, or the members that it gives."""

    def read(hours=None, members=None, rules="released", day=1):
        return read_deck(pack(members or deck.members(), tmp_path / "DATOS.zip"), hours, rules, day)

    return read
