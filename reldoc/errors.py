"""What the library raises. Each message names the input, the cause and the mend."""


class ReldocError(Exception):
    """The base of every error that the library raises on purpose."""


class InputError(ReldocError, ValueError):
    """The input is wrong. The command exits with status 2."""


class NoAnswerError(ReldocError, ArithmeticError):
    """The input is sound, but no answer can be trusted. The command exits with status 3."""


class NoSolutionError(NoAnswerError):
    """What was asked for does not exist, such as a safety factor for a hopeless material."""
