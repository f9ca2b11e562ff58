import json

import numpy as np

from tests import peers
from tests.helpers import REPOSITORY


def test_an_answer_is_stored_only_on_request_and_serves_only_its_version(tmp_path):
    path = tmp_path / "answers.json"

    def answer(value, case="a", **more):
        return peers.answer(path, case, "numpy", lambda: np.array([value]), **more)

    assert (answer(1), path.exists()) == ([1], False)
    assert (answer(2, renew=True), answer(3), answer(4, "b")) == ([2], [2], [4])
    path.write_text(path.read_text().replace(np.__version__, "0.1"))
    assert answer(5) == [5]


def test_the_stored_answers_are_those_of_the_pinned_versions():
    pins = (REPOSITORY / "envs" / "requirements.txt").read_text().replace("==", " ").splitlines()
    stored = {json.loads(path.read_text())["peer"] for path in peers.FOLDER.glob("*.json")}
    assert stored
    assert stored <= set(pins), "Run ./spindleflow test -m peer --ask-peers"
