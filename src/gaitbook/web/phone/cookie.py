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
    def recall() -> dict[str, str]:
        """The wearer's own token, or else a caregiver's only one. With `of`, the caregiver's for that wearer."""
        wanted = request.args.get("of")
        own = request.cookies.get(_OF_THE_WEARER, "")
        if wanted is None and store.caller(own):
            return {"token": own}
        by_wearer = {}
        for name, token in request.cookies.items():
            if name.startswith(_OF_A_CAREGIVER) and (who := store.caller(token)):
                by_wearer[who.name] = token
        if wanted is None and len(by_wearer) == 1:
            (wanted,) = by_wearer
        return {"token": by_wearer.get(wanted or "", "")}
