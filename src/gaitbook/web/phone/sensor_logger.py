"""Speaking to the user of the Sensor Logger app.

The app shows an answer's text only if its status is 499, and then once in a recording. Scripts that use the same
route get the API's usual statuses.
"""

import re

from flask import Response, request
from pydantic import BaseModel, ValidationError

SHOWN = 499
CONNECTED = "gaitbook is connected. Turn on the accelerometer and gravity, at 50 Hz or so, and start recording."
_APP_AGENT = re.compile(r"sensor(%20|[ _-])?logger|cfnetwork|okhttp", re.IGNORECASE)
"""Its own name, or that of the library with which apps make requests on iOS or Android."""


class _Named(BaseModel):
    name: str


class _Names(BaseModel):
    payload: list[_Named]


def is_test(body: bytes) -> bool:
    """Whether the app's test button sent this. Only the entries' name is relied on."""
    if b'"test"' not in body:
        return False
    try:
        entries = _Names.model_validate_json(body).payload
    except ValidationError:
        return False
    return {entry.name for entry in entries} == {"test"}


def is_from_the_app() -> bool:
    """As the address says with `errors=text` or `errors=json`, and otherwise by the sender's user agent."""
    asked = request.args.get("errors")
    if asked in ("text", "json"):
        return asked == "text"
    return bool(_APP_AGENT.search(request.user_agent.string))


def shown(message: str) -> Response:
    """An answer that the app puts before its user."""
    return Response(f"gaitbook is not watching. {message}", f"{SHOWN} Shown To The User", mimetype="text/plain")
