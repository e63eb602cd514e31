import pytest

from hil_tests.emulator.probe import Probe


@pytest.fixture
def probe(repl_flash):
    return lambda **config: Probe(repl_flash, config)
