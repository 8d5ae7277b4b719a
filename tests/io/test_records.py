import numpy as np
import pytest

from peaksift.core.errors import InputError
from peaksift.core.features import Areas
from peaksift.core.run import Run
from peaksift.io.records import load_record, save_record

AREAS = Areas(("a", "é"), ("007",), np.array([[1.5], [np.nan]]), np.array([[True], [False]]))


@pytest.mark.parametrize("mapped", [False, True])
def test_a_record_comes_back_aligned_and_writable(tmp_path, mapped):
    save_record(tmp_path / "a.npz", AREAS)
    loaded = load_record(tmp_path / "a.npz", Areas, mapped=mapped)
    assert (loaded.features, loaded.samples) == (AREAS.features, AREAS.samples)
    np.testing.assert_array_equal(loaded.values, AREAS.values)
    assert loaded.values.flags.aligned and loaded.values.flags.writeable


def test_numpy_reads_a_record(tmp_path):
    save_record(tmp_path / "a.npz", AREAS)
    with np.load(tmp_path / "a.npz") as stored:
        np.testing.assert_array_equal(stored["detected"], AREAS.detected)


def test_empty_arrays_are_stored(tmp_path):
    run = Run(np.empty(0), np.zeros(1, int), np.empty(0), np.empty(0, np.float32))
    save_record(tmp_path / "a.npz", run)
    assert load_record(tmp_path / "a.npz", Run, mapped=True).mz.shape == (0,)


def test_a_damaged_record_is_refused_by_name(tmp_path):
    (tmp_path / "a.npz").write_bytes(b"not a zip")
    with pytest.raises(InputError, match=r"a\.npz"):
        load_record(tmp_path / "a.npz", Areas)
