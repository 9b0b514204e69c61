import warnings

import pytest

from gbas_air.errors import GbasWarning
from gbas_air.formats.rinex.observations import read_observations


@pytest.fixture
def read(tmp_path):
    """Reads texts as observation files. A warning that a test does not expect is an error."""
    warnings.simplefilter("error", GbasWarning)

    def read(*texts, **options):
        paths = [tmp_path / f"{index}.rnx" for index in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(text.encode())
        return read_observations(paths, **options)

    return read
