"""Keeping a browser's link in a cookie, which Safari spares when it clears what a site's scripts have stored.

The cookie only gives the page its token back. The API never accepts it, so no other site can act through it.
"""

import datetime
from collections.abc import Callable

from flask import Flask, Response, jsonify, request

from gaitbook.web.phone.diary import Caller, Store

PATH = "/remembered"
_LIFE = datetime.timedelta(days=400)
"""The longest that browsers allow. Each visit renews it."""
_COOKIES = {"wearer": "gaitbook_wearer", "caregiver": "gaitbook_caregiver"}
"""In order of preference. A caregiver's link must not replace the wearer's own."""


def add_remembering(app: Flask, store: Store, signed_in: Callable[[], tuple[Caller, str]]) -> None:
    """Add the pages' own route for it. `signed_in` gives the request's caller and token, or refuses it."""

    @app.put(PATH)
    def remember() -> Response:
        who, token = signed_in()
        answer = jsonify(role=who.role)
        answer.set_cookie(
            _COOKIES[who.role], token, _LIFE, path=PATH, secure=request.is_secure, httponly=True, samesite="Strict"
        )
        return answer

    @app.get(PATH)
    def recall() -> dict[str, str]:
        for cookie in _COOKIES.values():
            token = request.cookies.get(cookie, "")
            if store.caller(token):
                return {"token": token}
        return {"token": ""}
