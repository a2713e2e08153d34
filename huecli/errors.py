"""The errors that a user can mend."""

OUT_OF_MEMORY = "out of memory; close other programs, lower --jobs or reduce the image"


class UsageError(ValueError):
    """Options or a preset are wrong, so no work starts (exit status 2)."""


class FileError(Exception):
    """A file cannot be read or written (exit status 1)."""

    def __init__(self, name: object, cause: str) -> None:
        super().__init__(str(name), cause)  # as arguments, they survive the trip from a worker

    def __str__(self) -> str:
        return ": ".join(self.args)


class InputError(ValueError):
    """An array cannot serve in its role; whoever knows the file puts its name for the role."""

    def __init__(self, role: str, cause: str) -> None:
        super().__init__(f"{role}: {cause}")
        self.role, self.cause = role, cause


def reason(error: BaseException) -> str:
    """Return what a library or the system says is wrong, on one line."""
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return " ".join(text.split())


def needs_extra(what: str, extra: str) -> str:
    """Say how to install an optional part."""
    return (
        f"{what} needs the optional extra '{extra}': run pip install '.[{extra}]' in the checkout"
    )
