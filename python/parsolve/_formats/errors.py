"""Complaints about a file."""


class _Complaint(Exception):
    def __init__(self, file: str, line: int, cause: str) -> None:
        super().__init__(file, line, cause)
        self.file = file
        self.line = line
        # It may quote the file.
        self.cause = printable(cause)

    def __str__(self) -> str:
        line = f":{self.line}" if self.line else ""  # A binary file has no lines.
        return f"{printable(self.file)}{line}: {self.cause}"


class FormatError(_Complaint, ValueError):
    """A file cannot be read. The attributes `file`, `line` and `cause` say where and why."""

    __module__ = "parsolve"


class FormatWarning(_Complaint, UserWarning):
    """A file was read, but perhaps not as meant. It has the attributes of `FormatError`."""

    __module__ = "parsolve"


class ContainerError(Exception):
    """The archive around a text is unusable. The text's reader adds the file and the line."""


def printable(text: str) -> str:
    """Escape whatever would break a one-line message, such as a newline in a file's name."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
