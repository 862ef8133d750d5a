import gc
import json
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from baseball_spiel.cli.main import main
from tests import synthetic
from tests.support import ROOT

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")
# OpenSpiel's Python algorithms make millions of objects, and collecting often slows them down.
gc.set_threshold(100_000)


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def statcast():
    folder = ROOT.parent / "shared" / "statcast"
    if not folder.is_dir():
        pytest.skip("real Statcast rows may not be redistributed, and ../shared has none")
    return folder


@pytest.fixture(scope="session")
def league():
    return synthetic.games(220)


@pytest.fixture(scope="session")
def few_games(league):
    return league[league["game_pk"] < synthetic.FIRST_GAME + 8]


@pytest.fixture
def saved(tmp_path):
    def save(text, name="typed.csv"):
        Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return str(tmp_path / name)

    return save


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def run(capsys):
    def command(*arguments):
        status = main([str(argument) for argument in arguments])
        return Ran(status, *capsys.readouterr())

    return command
