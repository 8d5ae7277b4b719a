"""The error that is the user's to mend."""


class InputError(ValueError):
    """Bad input. The message names the file and the cause, and is shown without a traceback."""
