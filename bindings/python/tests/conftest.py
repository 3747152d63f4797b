import json
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from orleans_vif import _engine

ROOT = Path(__file__).parents[3]
COLLEGE = ROOT / "examples" / "college.csv"


def command_line(*words):
    """What the program prints as JSON when it is run as a user would run it."""
    ran = subprocess.run([_engine.find_program(), *map(str, words), "--json"], check=True, capture_output=True)
    return json.loads(ran.stdout)


def read_exactly(path):
    return pd.read_csv(path, float_precision="round_trip")


@pytest.fixture
def college():
    return read_exactly(COLLEGE)


@pytest.fixture
def planted():
    """Columns 1 and 4 of 12 matter, with the slopes 2 and -1, and a few responses are outliers."""
    random = np.random.default_rng(1)
    X = random.normal(size=(300, 12))
    y = 5 + 2 * X[:, 1] - X[:, 4] + 0.1 * random.normal(size=300)
    y[::30] += 40
    return X, y
