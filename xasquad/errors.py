"""The errors that reach a user as one message."""


class XasquadError(Exception):
    """Something that the user can mend. The text gives the cause and the way out."""


class UsageError(XasquadError):
    """The request makes no sense, whatever the files hold."""


class InputError(XasquadError):
    """A file cannot be used. Prints as `fe.out, line 2113: cause; way out`."""

    def __init__(self, file: object, cause: str, line: int | None = None) -> None:
        super().__init__(str(file), cause, line)
        self.file = str(file)
        self.cause = cause
        self.line = line

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}, line {self.line}"
        return f"{place}: {self.cause}"


class MissingDataError(InputError):
    """The files are sound, but lack what was asked for."""


class XasquadWarning(UserWarning):
    """A warning from a function whose result has no place for it. Its argument is the `Message`."""
