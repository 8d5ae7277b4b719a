"""Warnings and notes, which reach the terminal, the report and the provenance.

They travel as Python warnings, so a notebook shows them too and algorithms need not return them.
"""

import warnings


class StudyWarning(UserWarning):
    """Something about the data that the user should look at."""

    def __init__(self, message: str, advice: str = "") -> None:
        super().__init__(message)
        self.advice = advice


class StudyNote(StudyWarning):
    """A step that was skipped or a choice that was made; nothing is wrong."""


def warn(message: str, advice: str) -> None:
    """Report a problem, with what to do about it."""
    warnings.warn(StudyWarning(message, advice), stacklevel=2)


def note(message: str, advice: str = "") -> None:
    """Report a skipped step or a choice."""
    warnings.warn(StudyNote(message, advice), stacklevel=2)
