"""The errors and the warning that users see."""


class InputError(ValueError):
    """A config, file or value that cannot be used. The message names the cause."""


class SolverError(RuntimeError):
    """A step or a steady state that could not be computed. The state is as it was."""


class ImplausibleValueWarning(UserWarning):
    """A value that is possible but more likely a wrong unit."""
