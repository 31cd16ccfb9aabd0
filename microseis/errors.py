"""The one kind of error that is the input's fault and not the program's."""


class InputError(ValueError):
    """Bad input. The message names the file and the cause, and is fit to show to a user."""
