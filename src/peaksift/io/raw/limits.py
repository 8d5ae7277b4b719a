"""Limits far above real use, which keep a damaged or hostile file from exhausting the machine."""

MEBIBYTE = 1 << 20

ARRAY_VALUES = 10_000_000
SPECTRUM_BYTES = 128 * MEBIBYTE
SPECTRUM_TAGS = 100_000
TAG_BYTES = 4 * MEBIBYTE
NESTING_DEPTH = 50


def unpacked_bytes(file_bytes: int) -> int:
    """How far a gzip file may expand. Real runs expand 2 to 20 times."""
    return max(256 * MEBIBYTE, 100 * file_bytes)


def run_points(file_bytes: int) -> int:
    """How many points a file may hold. Real runs spend a byte or more on each."""
    return max(2 * ARRAY_VALUES, 10 * file_bytes)
