"""The routes. docs/live.md documents them."""

from datetime import UTC, datetime
from http import HTTPStatus
from typing import Any

from flask import Flask, Response, request
from pydantic import ValidationError
from werkzeug.exceptions import BadRequest, Conflict, Forbidden, HTTPException, NotFound, Unauthorized

from gaitbook.recording import SITES
from gaitbook.web.guards import POLICY, add_errors_and_headers, in_words
from gaitbook.web.phone import sensor_logger, upload
from gaitbook.web.phone.cookie import add_remembering
from gaitbook.web.phone.diary import Caller, Store
from gaitbook.web.phone.live_status import NOTICE_S, live_status
from gaitbook.web.phone.messages import Batch, Push, Stop
from gaitbook.web.phone.walks import STARTING, HistoryNeeded, NoAccelerometer, RateTooLow, Walks

API = "/api/v1"
MAX_JSON_BYTES = 2_000_000
# A report is shown in a sandboxed frame, which inherits its page's policy and has its own styles and script.
_UPLOAD_POLICY = f"{POLICY}; script-src 'self' 'unsafe-inline'; style-src 'self' 'unsafe-inline'"


def _site(default: str | None) -> Any:
    site = request.args.get("site") or default
    if site not in (None, *SITES):
        raise BadRequest(f"site must be one of {', '.join(SITES)}.")
    return site


def _token_in(authorization: str) -> str:
    return authorization.removeprefix("Bearer").strip()


def upload_allowance(store: Store, path: str, authorization: str) -> int:
    """The bytes of an upload that the server should take in before it calls the app. Only a wearer has any."""
    if path != f"{API}/reports":
        return 0
    who = store.caller(_token_in(authorization))
    return upload.MAX_BYTES if who and who.role == "wearer" else 0


def create_app(store: Store, long_freeze_s: float = 20, walks: Walks | None = None) -> Flask:
    """The server's pages and API. A caregiver gets a notice when a freeze has lasted `long_freeze_s`."""
    app = Flask(__name__)
    walks = walks or Walks(store)
    app.config["MAX_CONTENT_LENGTH"] = MAX_JSON_BYTES
    add_errors_and_headers(app, dict.fromkeys(["/upload", f"{API}/reports"], _UPLOAD_POLICY))
    for path, page in {"/": "walk", "/diary": "diary", "/upload": "upload"}.items():
        app.add_url_rule(path, page, lambda page=page: app.send_static_file(f"{page}.html"))

    @app.get("/upload-limit.js")
    def upload_limit() -> Response:
        # The page refuses a file that is too large before it sends any of it.
        return Response(f"export const MAX_BYTES = {upload.MAX_BYTES};\n", mimetype="text/javascript")

    def caller(writing: bool = True, token: str = "") -> Caller:
        found = store.caller(_token_in(request.headers.get("Authorization", "")) or token)
        if not found:
            raise Unauthorized("This link or token is missing, wrong or revoked. Ask for a new link.")
        if writing and found.role != "wearer":
            raise Forbidden("A caregiver's link can only read the diary.")
        if not writing:
            walks.catch_up(found.wearer)
        return found

    add_remembering(app, store, lambda: (caller(writing=False), _token_in(request.headers["Authorization"])))

    @app.post(f"{API}/samples")
    def samples() -> dict[str, Any]:
        try:
            return walks.add_batch(caller().wearer, Batch.model_validate_json(request.get_data()))
        except RateTooLow as error:
            raise BadRequest(str(error)) from None
        except HistoryNeeded as error:
            raise Conflict(str(error)) from None

    @app.post(f"{API}/stop")
    def stop() -> tuple[str, int]:
        store.stop(caller().wearer, Stop.model_validate_json(request.get_data()).walk)
        return "", HTTPStatus.NO_CONTENT

    def take_push() -> dict[str, Any]:
        # Not every version of the app can set a header.
        wearer = caller(token=request.args.get("token", "")).wearer
        site = _site("pocket")
        if sensor_logger.is_test(request.get_data()):
            return STARTING | {"message": sensor_logger.CONNECTED}
        return walks.add_push(wearer, Push.model_validate_json(request.get_data()), site)

    @app.post(f"{API}/sensor-logger")
    def push() -> dict[str, Any] | Response:
        try:
            return take_push()
        except RateTooLow as error:
            return sensor_logger.shown(f"{error} Raise the sampling rate in the app's settings.")
        except NoAccelerometer as error:
            return sensor_logger.shown(str(error)) if sensor_logger.is_from_the_app() else STARTING
        except (HTTPException, ValidationError) as error:
            if sensor_logger.is_from_the_app():
                return sensor_logger.shown(in_words(error))
            raise

    @app.get(f"{API}/status")
    def status() -> dict[str, Any]:
        who = caller(writing=False)
        return {"name": who.name, "role": who.role} | live_status(store.latest(who.wearer, NOTICE_S), long_freeze_s)

    @app.get(f"{API}/walks")
    def list_walks() -> dict[str, Any]:
        return {"walks": store.walks(caller(writing=False).wearer)}

    @app.get(f"{API}/freezes.csv")
    def download() -> Response:
        lines = []
        for walk in reversed(store.walks(caller(writing=False).wearer)):
            for freeze in walk["freezes"]:
                start = datetime.fromtimestamp(freeze["start"], UTC).isoformat(timespec="milliseconds")
                lines.append(f"{walk['id']},{start},{freeze['duration_s']},{freeze['peak_probability']}\n")
        return Response("".join(["walk,start_time,duration_s,peak_probability\n", *lines]), mimetype="text/csv")

    @app.delete(f"{API}/walks")
    @app.delete(f"{API}/walks/<int(max=1000000000000):walk>")
    def delete(walk: int | None = None) -> tuple[str, int]:
        if not walks.delete(caller().wearer, walk) and walk is not None:
            raise NotFound("There is no such walk in your diary.")
        return "", HTTPStatus.NO_CONTENT

    @app.post(f"{API}/caregivers")
    def share() -> tuple[dict[str, str], int]:
        return {"token": store.new_token(caller().name, "caregiver")}, HTTPStatus.CREATED

    @app.delete(f"{API}/caregivers")
    def stop_sharing() -> dict[str, int]:
        return {"revoked": store.revoke(caller().name, "caregiver")}

    @app.post(f"{API}/reports")
    def report() -> str:
        caller()
        request.max_content_length = upload.MAX_BYTES
        rate_hz = request.args.get("rate_hz", type=float)
        units = request.args.get("units", "")
        if (request.args.get("rate_hz") and rate_hz is None) or units not in ("", "g", "mg", "m/s2"):
            raise BadRequest("rate_hz must be a number, and units one of g, mg and m/s2.")
        return upload.report_of(request.stream, request.args.get("name", ""), _site(None), rate_hz, units)

    return app
