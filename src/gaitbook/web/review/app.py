"""The routes of the review page. They are that page's own, and no public API."""

import re
import secrets
from http import HTTPStatus
from typing import Any

from flask import Flask, Response, jsonify, request, send_file
from werkzeug.exceptions import BadRequest, NotFound, Unauthorized

from gaitbook.errors import GaitbookError
from gaitbook.web.guards import add_errors_and_headers
from gaitbook.web.review.all_recordings import ReviewSession, further_clips
from gaitbook.web.review.one_recording import Change, Conflict, RecordingReview

_MAX_JSON_BYTES = 20_000_000
_VIDEO_PIECE_BYTES = 8 << 20
RECORDING = "/api/recordings/<int:number>"


def _add_errors(app: Flask) -> None:
    @app.errorhandler(GaitbookError)
    def refuse(error: GaitbookError) -> tuple[Response, int]:
        status = HTTPStatus.CONFLICT if isinstance(error, Conflict) else HTTPStatus.BAD_REQUEST
        return jsonify(error=str(error)), status

    @app.errorhandler(OSError)
    def failed(error: OSError) -> tuple[Response, int]:
        message = f"A file cannot be read or written ({error.strerror}). Check the disk."
        return jsonify(error=message), HTTPStatus.SERVICE_UNAVAILABLE


def create_app(session: ReviewSession, token: str) -> Flask:
    """The page, and for whoever has the token, the session's recordings and videos by their number."""
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = _MAX_JSON_BYTES
    app.config["TRUSTED_HOSTS"] = ["127.0.0.1", "localhost"]
    add_errors_and_headers(app)
    _add_errors(app)
    app.add_url_rule("/", "page", lambda: app.send_static_file("review.html"))

    @app.before_request
    def check_token() -> None:
        if request.endpoint in ("page", "static"):
            return
        # A video element cannot set a header.
        given = request.headers.get("Authorization", "").removeprefix("Bearer ") or request.args.get("token", "")
        if not secrets.compare_digest(given.encode(), token.encode()):
            raise Unauthorized("This link is wrong or old. Open the one that `gaitbook review` printed last.")

    def review_of(number: int) -> RecordingReview:
        if number >= len(session.reviews):
            raise NotFound("There is no such recording.")
        return session.reviews[number]

    def to_grow(number: int) -> list[RecordingReview]:
        if session.method != "sample":
            raise BadRequest("A whole review has no clips.")
        return {"here": [review_of(number)], "all": session.reviews}.get(request.args.get("more", ""), [])

    @app.get("/api/overview")
    def overview() -> dict[str, Any]:
        return session.overview()

    @app.get(RECORDING)
    def state(number: int) -> dict[str, Any]:
        return session.blinded(review_of(number).state())

    @app.put(RECORDING)
    def change(number: int) -> dict[str, Any]:
        review = review_of(number)
        outcome = review.change(Change.model_validate_json(request.get_data()))
        session.changed(review)
        return session.blinded(outcome)

    @app.get(f"{RECORDING}/plan")
    def plan(number: int) -> dict[str, Any]:
        return session.plan(review_of(number), to_grow(number))

    @app.post(f"{RECORDING}/plan")
    def draw_more(number: int) -> dict[str, Any]:
        if "revision" in request.args:
            review_of(number).stored_at(request.args.get("revision", -1, int))
        for review in to_grow(number):
            review.draw_more(further_clips(review))
            session.changed(review)
        return session.overview()

    @app.post("/api/rounds")
    def learn() -> dict[str, Any]:
        if not session.rounds:
            raise BadRequest("A whole review has no clips.")
        session.rounds.learn(one_more="one_more" in request.args)
        return session.overview()

    @app.get(f"{RECORDING}/signal")
    def signal(number: int) -> dict[str, Any]:
        review = review_of(number)
        if not review.shows_signal:
            return review.signal.between(0, -1)
        return review.signal.between(request.args.get("start_s", 0.0, float), request.args.get("end_s", 0.0, float))

    @app.get(f"{RECORDING}/video")
    def video(number: int) -> Response:
        file = review_of(number).video
        if not file:
            raise NotFound("This recording has no video.")
        # A browser asks for all the rest of the file, and would hold one of its few connections until it had it.
        if open_ended := re.fullmatch(r"bytes=(\d{1,18})-", request.headers.get("Range", "")):
            first = int(open_ended[1])
            request.environ["HTTP_RANGE"] = f"bytes={first}-{first + _VIDEO_PIECE_BYTES - 1}"
        return send_file(file, download_name=f"video{file.suffix}")

    return app
