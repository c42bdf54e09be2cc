"""The routes. The console has no rights of its own: it passes on the visitor's token."""

import re
import secrets
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import parse_qsl, urlencode

from fastapi import Depends, FastAPI, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from plotly.offline import get_plotlyjs

from skerry_console import light_forms
from skerry_console.pages import pages_of, show
from skerry_console.panels.grid import COLOURS
from skerry_console.panels.member import latest_month
from skerry_console.plots import templates
from skerry_console.visit import Visit
from skerry_domain import errors
from skerry_runtime.calls.rpc import Channels
from skerry_runtime.stubs.aai.v1.aai_pb2 import RevokeTokenRequest, RevokeTokenResponse

_COOKIE = "skerry_token"
_TOKEN = re.compile(r"[\w.-]{1,4000}", re.ASCII)
_LONGEST_FORM = 10_000
_UNCERTAIN = "It is not known whether this took effect, so look at the lights below"
_STATUS = {
    errors.UnauthenticatedError: 401,
    errors.DeniedError: 403,
    errors.NotFoundError: 404,
    errors.BadInputError: 400,
    errors.RateLimitedError: 429,
    errors.SkerryError: 503,
}
_HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    # plotly writes styles into the page.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
}
_STATIC_TYPES = {
    "console.css": "text/css",
    "console.js": "text/javascript",
    "plotly.js": "text/javascript",
}


def _status(error: errors.SkerryError) -> int:
    return next(status for kind, status in _STATUS.items() if isinstance(error, kind))


@cache
def _static(name: str) -> bytes:
    if name == "plotly.js":
        return str(get_plotlyjs()).encode()
    return (Path(__file__).with_name("static") / name).read_bytes()


async def _read_form(request: Request) -> dict[str, str]:
    # The cookie's SameSite does not keep out another port of the same host.
    if request.headers.get("sec-fetch-site", "none") not in ("none", "same-origin"):
        raise errors.DeniedError("another site's page sent this form")
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _LONGEST_FORM:
            raise errors.BadInputError("the form is too long")
    return dict(parse_qsl(body.decode(errors="replace")))


Form = Annotated[dict[str, str], Depends(_read_form)]


def create_app(channels: Channels, usual_community: str) -> FastAPI:
    app, environment = FastAPI(openapi_url=None), templates()

    def render(template: str, status: int, **values: Any) -> Response:
        text = environment.get_template(f"console/{template}.html").render(values)
        return HTMLResponse(text, status, _HEADERS)

    def sign_in_page(request: Request, status: int, cause: str) -> Response:
        community = request.query_params.get("community", usual_community)
        return render(
            "sign_in",
            status,
            query=dict(request.query_params),
            community=community,
            cause=cause,
            is_away=status > 404,
        )

    @app.exception_handler(errors.SkerryError)
    def refuse(request: Request, error: errors.SkerryError) -> Response:
        return sign_in_page(request, _status(error), str(error))

    def visit_of(request: Request) -> Visit:
        if not _TOKEN.fullmatch(token := request.cookies.get(_COOKIE, "")):
            raise errors.UnauthenticatedError("sign in first")
        return Visit(channels, token, dict(request.query_params))

    def page(visit: Visit, template: str, status: int = 200, **values: Any) -> Response:
        own = pages_of(visit)
        name = visit.query.get("page", "")
        name = name if name in own else next(iter(own))
        shown = [show(panel, visit) for panel in own[name].panels_for(visit)]
        return render(
            template,
            status,
            visit=visit,
            pages=own,
            name=name,
            shown=shown,
            latest_month=latest_month,
            may_set_lights=visit.identity.role in ("operator", "dso"),
            light_form={
                "starts": lambda: light_forms.starts(visit),
                "colours": COLOURS,
                "minutes": [(one, one) for one in light_forms.MINUTES],
                "id": secrets.token_hex(3),
            },
            **{"cause": "", "sent": {}} | values,
        )

    @app.get("/")
    def home(request: Request) -> Response:
        if not request.cookies.get(_COOKIE):
            return sign_in_page(request, 200, "")
        return page(visit_of(request), "page")

    @app.get("/live")
    def live(request: Request) -> Response:
        return page(visit_of(request), "live")

    def change_lights(
        request: Request,
        form: Mapping[str, str],
        change: Callable[[Visit, Mapping[str, str]], None],
    ) -> Response:
        visit = visit_of(request)
        pages_of(visit)
        try:
            change(visit, form)
        except errors.UnauthenticatedError:
            raise
        except errors.SkerryError as error:
            outcome = "Nothing was changed" if _status(error) < 500 else _UNCERTAIN
            return page(visit, "page", _status(error), cause=f"{outcome}: {error}", sent=form)
        return RedirectResponse(visit.changed(page="grid"), 303)

    @app.post("/set-light")
    def set_light(request: Request, form: Form) -> Response:
        return change_lights(request, form, light_forms.set_light)

    @app.post("/cancel-light")
    def cancel_light(request: Request, form: Form) -> Response:
        return change_lights(request, form, light_forms.cancel_light)

    @app.post("/")
    def sign_in(request: Request, form: Form) -> Response:
        if not _TOKEN.fullmatch(token := form.get("token", "").strip()):
            raise errors.UnauthenticatedError("that is not a token")
        query = {**request.query_params, "community": form.get("community", "").strip()}
        response = RedirectResponse("./?" + urlencode(query), 303)
        is_secure = request.url.scheme == "https"
        response.set_cookie(_COOKIE, token, secure=is_secure, httponly=True, samesite="strict")
        return response

    @app.post("/sign-out")
    def sign_out(request: Request, _form: Form) -> Response:
        with suppress(errors.SkerryError):
            token = request.cookies.get(_COOKIE, "")
            channels.call(RevokeTokenRequest(token=token), RevokeTokenResponse)
        response = RedirectResponse("./", 303)
        response.delete_cookie(_COOKIE)
        return response

    @app.get("/static/{name}")
    def static(name: str) -> Response:
        if name not in _STATIC_TYPES:
            return Response(status_code=404)
        return Response(_static(name), 200, {"Cache-Control": "max-age=3600"}, _STATIC_TYPES[name])

    return app
