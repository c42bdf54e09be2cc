"""HTTP to a server that is trusted with a secret or a decision."""

import ssl
import urllib.request
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from skerry_runtime.security.transport import is_loopback


def _is_local(url: str) -> bool:
    return is_loopback(urlsplit(url).hostname or "")


def require_safe(url: str) -> None:
    """Raises ValueError."""
    scheme = urlsplit(url).scheme
    if not (scheme == "https" or (scheme == "http" and _is_local(url))):
        raise ValueError(f"{url} must be https, or on loopback")


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def opener_for(url: str, ca_file: Path | None) -> urllib.request.OpenerDirector:
    return urllib.request.build_opener(
        urllib.request.ProxyHandler({} if _is_local(url) else None),
        urllib.request.HTTPSHandler(context=ssl.create_default_context(cafile=ca_file)),
        _NoRedirects,
    )
