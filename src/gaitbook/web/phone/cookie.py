"""Keeping a browser's link in a cookie, which Safari spares when it clears what a site's scripts have stored.

The cookie only gives the page its token back. The API never accepts it, so no other site can act through it.
"""

import datetime
from collections.abc import Callable
from typing import Any

from flask import Flask, Response, jsonify, request

from gaitbook.web.phone.diary import Caller, Store

PATH = "/remembered"
_LIFE = datetime.timedelta(days=400)
"""The longest that browsers allow. Each visit renews it."""
_OF_THE_WEARER = "gaitbook_wearer"
_OF_A_CAREGIVER = "gaitbook_caregiver"
"""Followed by the wearer's number, since a caregiver may have several. None replaces the wearer's own."""


def add_remembering(app: Flask, store: Store, signed_in: Callable[[], tuple[Caller, str]]) -> None:
    """Add the pages' own route for it. `signed_in` gives the request's caller and token, or refuses it."""

    @app.put(PATH)
    def remember() -> Response:
        who, token = signed_in()
        answer = jsonify(role=who.role)
        name = _OF_THE_WEARER if who.role == "wearer" else f"{_OF_A_CAREGIVER}_{who.wearer}"
        answer.set_cookie(name, token, _LIFE, path=PATH, secure=request.is_secure, httponly=True, samesite="Strict")
        return answer

    @app.get(PATH)
    def recall() -> dict[str, Any]:
        """The tokens that still work: the wearer's `own`, and a caregiver's by the name of each wearer."""
        own = request.cookies.get(_OF_THE_WEARER, "")
        cared_for = {}
        for name, token in request.cookies.items():
            if name.startswith(_OF_A_CAREGIVER) and (who := store.caller(token)):
                cared_for[who.name] = token
        return {"own": own if store.caller(own) else "", "cared_for": cared_for}
