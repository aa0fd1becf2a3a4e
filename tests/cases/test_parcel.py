import pickle

import pytest

import planning
from planning.cases.parcel import Parcel


@pytest.mark.parametrize("name", ["choi-16", "garver-wind", "island-2030-risk", "district-week", "island-2030-week"])
def test_a_case_reaches_a_worker_whole(name):
    case = planning.load_case(name).updated({"cost.aspiration": 12.5, "seed": 3})
    arrived = pickle.loads(pickle.dumps(Parcel.of(case))).opened(case.schema)
    assert arrived == case
    assert arrived.document() == case.document()
