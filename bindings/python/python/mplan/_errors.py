"""The exceptions."""

from mplan._records import Diagnostic, Location


class Error(Exception):
    """The base of mplan's own exceptions."""


class InputError(Error):
    """A file or text cannot be read or used. `diagnostics` has every error and warning about it."""

    def __init__(self, message: str, diagnostics: tuple[Diagnostic, ...] = ()) -> None:
        super().__init__(message)
        self.diagnostics = diagnostics

    @property
    def location(self) -> Location | None:
        """The place of the first error; `None` if it concerns a file as a whole."""
        return next((it.location for it in self.diagnostics if it.severity != "warning"), None)


class UnsupportedError(InputError):
    """The input is valid, but mplan cannot handle it."""


class InternalError(Error):
    """A bug in mplan, such as a plan that fails its own check."""
