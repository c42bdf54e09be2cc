"""Errors that a user can act on. Each message names the place and the cause."""

import re

_LONG_WORD = re.compile(r"(?<!\S)(\S{300})\S{100,}(\S{60})")


class SkerryError(Exception):
    """Shown as one message, without a traceback."""


class BadInputError(SkerryError):
    """A file, flag or request is wrong. Commands exit with 2."""

    def __str__(self) -> str:
        """A message may quote the input, in which a single word can be megabytes long."""
        return _LONG_WORD.sub(r"\1...\2", super().__str__())


class NotFoundError(BadInputError):
    """A request names something that does not exist."""


class ConflictError(BadInputError):
    """A request contradicts what is already stored."""


class UnauthenticatedError(SkerryError):
    """The caller's token or secret is missing, wrong or expired."""


class DeniedError(SkerryError):
    """No policy allows the call."""


class DamagedError(SkerryError):
    """The database no longer holds what was written to it."""


class UnavailableError(SkerryError):
    """A port, broker, database, service or device cannot be used now. Trying again may work."""


class RateLimitedError(UnavailableError):
    """The caller asks too often, or the service has too many calls in hand."""
