"""What every one of our servers does with errors and headers."""

from collections.abc import Mapping
from http import HTTPStatus

from flask import Flask, Response, jsonify, request
from pydantic import ValidationError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

_LONGEST_FIELD_NAME = 100
"""An unknown field's name is the sender's, and is quoted back."""
POLICY = "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; form-action 'none'"


def in_words(error: HTTPException | ValidationError) -> str:
    """Why the request in hand is refused."""
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        field = ".".join(map(str, first["loc"]))[:_LONGEST_FIELD_NAME] or "body"
        # A check of our own has said it in whole words.
        if first["type"] == "value_error" and not first["loc"]:
            return str(first["ctx"]["error"])
        return f"{field}: {first['msg']}"
    if isinstance(error, RequestEntityTooLarge):
        return f"The request is larger than the limit of {(request.max_content_length or 0) / 1e6:g} MB."
    return error.description or error.name


def add_errors_and_headers(app: Flask, policies: Mapping[str, str] | None = None) -> None:
    """Make errors JSON, and keep pages from loading or telling anything elsewhere. `policies` are by path."""

    @app.errorhandler(HTTPException)
    def refuse(error: HTTPException) -> tuple[Response, int]:
        return jsonify(error=in_words(error)), error.code or HTTPStatus.INTERNAL_SERVER_ERROR

    @app.errorhandler(ValidationError)
    def malformed(error: ValidationError) -> tuple[Response, int]:
        return jsonify(error=in_words(error)), HTTPStatus.BAD_REQUEST

    @app.after_request
    def guard(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = (policies or {}).get(request.path, POLICY)
        response.headers.update(
            {"Cache-Control": "no-store", "Referrer-Policy": "no-referrer", "X-Content-Type-Options": "nosniff"}
        )
        return response
