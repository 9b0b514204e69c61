import json
import shutil
from pathlib import Path

import pytest

from gbas_air.conformance import load_vectors

SAMPLE = Path(__file__).parents[1] / "fixtures" / "v1" / "vectors"


@pytest.fixture
def folder(tmp_path):
    """A copy of the version 1 sample: a channel, a refused channel and a two-epoch timeline."""
    return Path(shutil.copytree(SAMPLE, tmp_path / "vectors"))


@pytest.fixture
def changed(folder):
    """The sample's first computation or its timeline, with some keys replaced."""

    def changed(kind, **keys):
        path = folder / "sample.vectors.json"
        listed = json.loads((SAMPLE / path.name).read_text())["vectors"]
        vector = next(each for each in listed if each["kind"] == kind) | keys
        path.write_text(json.dumps({"format_version": 1, "vectors": [vector]}))
        return load_vectors(path)[0]

    return changed
