"""The exceptions that reach users."""

from collections.abc import Iterable, Sequence

from lfpl.diagnostics.diagnostic import Diagnostic


class Error(Exception):
    """Anything that lfpl reports. `str()` of it is what the command line would print."""

    diagnostics: Sequence[Diagnostic] = ()
    # Lines to show below the message, such as another program's own words.
    quoted: Sequence[str] = ()

    def __str__(self) -> str:
        if not self.diagnostics:
            return "\n".join([super().__str__(), *self.quoted])
        from lfpl.diagnostics.render import Renderer

        return Renderer().diagnostics(self.diagnostics)


class CompileError(Error):
    """The program is rejected."""

    diagnostics: list[Diagnostic]

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = list(diagnostics)
        super().__init__(self.diagnostics)


class RunError(Error):
    """The run failed. The diagnostic has the cause and the place."""

    def __init__(self, diagnostic: Diagnostic) -> None:
        self.diagnostic = diagnostic
        self.diagnostics = [diagnostic]
        super().__init__(diagnostic)


class ArgumentError(Error):
    """An argument is malformed or of the wrong type. One read from text has a diagnostic."""

    def __init__(self, message: str, diagnostic: Diagnostic | None = None) -> None:
        self.diagnostic = diagnostic
        self.diagnostics = [diagnostic] if diagnostic else []
        super().__init__(message)
