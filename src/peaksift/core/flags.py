"""Why a feature's areas deserve a look: the words of the column `flag`."""

import enum
from collections.abc import Iterable


class Flag(enum.IntFlag):
    """Each is explained in docs/methods/features.md."""

    MOVED = enum.auto()
    OVERLAP = enum.auto()
    SATURATED = enum.auto()
    CUT_OFF = enum.auto()
    BACKGROUND = enum.auto()
    COMPLEMENTARY = enum.auto()
    UNEXPLAINED = enum.auto()
    ISOTOPE = enum.auto()


def flag_words(flags: Iterable[int]) -> list[str]:
    """The cells of the column, for sums of flags."""
    words = {flag.value: str(flag.name).lower().replace("_", " ") for flag in Flag}
    cells = [
        ";".join(word for bit, word in words.items() if bits & bit)
        for bits in range(2 * max(words))
    ]
    return [cells[bits] for bits in flags]
