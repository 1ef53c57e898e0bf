"""What ejecta raises. Each message says what to do."""


class Error(Exception):
    """The base of them all."""


class InputError(Error, ValueError):
    """The request cannot be run as given. The message names the key."""


class DamagedCheckpoint(InputError):
    """A checkpoint is cut short, or fails a checksum."""


class RunFailure(Error, RuntimeError):
    """The state has gone wrong. The message gives the step and place; a snapshot still works."""


class FolderError(Error):
    """The folder does not hold what was asked for."""
