"""The exceptions and the warning that resgis raises."""


class ResgisError(Exception):
    """A failure that resgis can explain to the user in a sentence."""


class InputError(ResgisError, ValueError):
    """Bad input. The message names the file, the row and the cause."""


class DownloadError(ResgisError):
    """A web service failed, or sent something other than the data."""


class ResgisWarning(UserWarning):
    """Something that needs attention but does not stop the work."""
