"""The web pages. The console has no rights of its own: it passes on the visitor's token."""

import re
from functools import cache
from typing import Annotated, Any
from urllib.parse import parse_qs, urlencode

from fastapi import Cookie, FastAPI, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from plotly.offline import get_plotlyjs

from skerry_console.overview import overview
from skerry_console.plots import templates
from skerry_domain.errors import (
    DeniedError,
    NotFoundError,
    RateLimitedError,
    SkerryError,
    UnauthenticatedError,
)
from skerry_runtime.rpc import Channels

_STATUS = {UnauthenticatedError: 401, DeniedError: 403, NotFoundError: 404, RateLimitedError: 429}
_TOKEN = re.compile(r"[\w.-]{1,4000}", re.ASCII)
_LONGEST_FORM = 10_000
_HEADERS = {"Cache-Control": "no-store", "X-Frame-Options": "DENY"}


def create_app(channels: Channels, usual_community: str) -> FastAPI:
    app, pages = FastAPI(openapi_url=None), templates()
    plotly_script = cache(get_plotlyjs)

    def page(name: str, status: int, values: dict[str, Any]) -> Response:
        return HTMLResponse(pages.get_template(name).render(values), status, _HEADERS)

    def sign_in_page(community: str, status: int, cause: str) -> Response:
        return page(
            "sign_in.html", status, {"title": "Skerry", "community": community, "cause": cause}
        )

    @app.get("/")
    def home(
        community: str = usual_community, skerry_token: Annotated[str, Cookie()] = ""
    ) -> Response:
        if not _TOKEN.fullmatch(skerry_token):
            return sign_in_page(community, 200, "")
        try:
            return page("overview.html", 200, overview(channels, skerry_token, community))
        except SkerryError as error:
            return sign_in_page(community, _STATUS.get(type(error), 503), str(error))

    @app.post("/")
    async def sign_in(request: Request) -> Response:
        body = b""
        async for chunk in request.stream():
            if len(body := body + chunk) > _LONGEST_FORM:
                return sign_in_page(usual_community, 413, "that is too long to be a token")
        form = {name: values[0] for name, values in parse_qs(body.decode(errors="replace")).items()}
        community, token = form.get("community", ""), form.get("token", "").strip()
        if not _TOKEN.fullmatch(token):
            return sign_in_page(community, 401, "that is not a token")
        response = RedirectResponse("?" + urlencode({"community": community}), 303)
        response.set_cookie(
            "skerry_token",
            token,
            secure=request.url.scheme == "https",
            httponly=True,
            samesite="strict",
        )
        return response

    @app.get("/plotly.js")
    def plotly() -> Response:
        return Response(plotly_script(), 200, {"Cache-Control": "max-age=86400"}, "text/javascript")

    return app
