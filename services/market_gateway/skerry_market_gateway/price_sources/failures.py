"""Why a fetch failed. No message holds an address or a secret."""

from datetime import timedelta

from skerry_domain.errors import UnavailableError


class FetchError(UnavailableError):
    """The service is away or at fault. `wait` is the least time to leave it alone."""

    outcome = "unavailable"

    def __init__(self, cause: str, wait: timedelta = timedelta(0)) -> None:
        super().__init__(cause)
        self.wait = wait


class TooSlowError(FetchError):
    outcome = "timeout"


class RateLimitError(FetchError):
    outcome = "rate_limited"


class SignInError(FetchError):
    outcome = "denied"

    def __init__(self, cause: str) -> None:
        # Trying a wrong password often could lock the account.
        super().__init__(cause, timedelta(hours=1))


class BadReplyError(FetchError):
    """The fault is in this request or its reply, so other days and zones may still work."""

    outcome = "bad_reply"
