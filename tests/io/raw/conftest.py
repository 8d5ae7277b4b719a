import warnings

import numpy as np
import pytest
from support.run_files import mzxml_bytes, write

from peaksift.core.notes import StudyNote
from peaksift.io.raw.load import load_run
from peaksift.tools.simulate.mzml import FileEncoding, write_mzml


@pytest.fixture
def load(tmp_path):
    """Writes spectra and loads them. A warning must be expected, and must name the file.

    `edit` changes the file's text before it is read.
    """

    def loaded(spectra, polarity="auto", warning=None, name="awkward.mzML", edit=None, **encoding):
        path = tmp_path / name
        if name.endswith("mzXML"):
            write(path, mzxml_bytes(spectra))
        else:
            write_mzml(path, spectra, FileEncoding(**encoding))
        if edit:
            path.write_text(edit(path.read_text()))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            run, loaded.fragments = load_run(path, polarity)
        loaded.notes = [str(one.message) for one in caught if one.category is StudyNote]
        messages = [str(one.message) for one in caught if one.category is not StudyNote]
        assert all(name in message for message in messages)
        assert [str(warning) in message for message in messages] == [True] * bool(warning), messages
        assert np.all(np.diff(run.times) > 0) and np.all(run.intensity > 0)
        assert np.all(np.diff(run.mz)[np.diff(run.scan_of_point) == 0] > 0)
        return run

    return loaded
