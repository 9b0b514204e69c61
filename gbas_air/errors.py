"""The one family of exceptions that bad calls and bad files raise."""


class GbasError(ValueError):
    """Bad input. The message names the file, line or field, and is fit to show to a user."""


class GbasWarning(UserWarning):
    """Input that was usable only in part, such as a file cut off in mid-epoch."""
