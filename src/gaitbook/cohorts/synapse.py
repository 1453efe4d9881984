"""Downloading mPower from Synapse.

Only the client's login and plain REST calls are used, since its table helpers go in version 5.
"""

import configparser
import contextlib
import gzip
import hashlib
import json
import os
import shutil
import sys
import time
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.cohorts import mpower
from gaitbook.errors import GaitbookError
from gaitbook.files import whole_file, write_text

WALKING_TABLE = "syn5511449"
DEMOGRAPHICS_TABLE = "syn5511429"
CONFIG = Path("~/.synapseConfig")
BATCH = 8
"""Files that are signed together and then all fetched at once, since a signed link expires after 30 s."""
TRIES = 3
"""For each file, before it is left until the end."""
MOST_FAILURES_IN_A_ROW = 40
"""Of files that have had all their tries. If these are also more than may be missing, the connection is at fault."""
MOST_MISSING = 0.01
"""The share of files without which the cohort is still used."""
MISSING_FILE = "missing.txt"
_NAMED_IN_A_MESSAGE = 10
PAGE_ROWS = 5000
JOB_TIMEOUT_S = 900
FILE_TIMEOUT_S = 120
RETRY: dict[str, float] = {"retries": 8, "wait": 1, "max_wait": 60}
RESUME = "What has arrived is kept, and the next run goes on from there."
REFUSALS = {
    401: "Synapse refused the token. Make a personal access token with the scopes view and download, and put it "
    "in SYNAPSE_AUTH_TOKEN.",
    403: "Synapse has not given this account access to mPower. Accept the terms of use and request access at "
    "synapse.org, project syn4993293, and check that the token has the download scope.",
    429: f"Synapse is limiting the rate of requests, and waiting did not help. Try again later. {RESUME}",
}


def find_token(config: Path = CONFIG) -> str | None:
    """From the environment, or else the user's Synapse configuration. Makes no network call."""
    return _token_in_environment() or _token_in_file(config)


def _token_in_environment() -> str:
    return os.environ.get("SYNAPSE_AUTH_TOKEN", "").strip()


def _token_in_file(config: Path) -> str | None:
    settings = configparser.ConfigParser(interpolation=None)
    try:
        settings.read(config.expanduser())
    except configparser.Error:
        # The parser's own message would quote the line, and so perhaps the token.
        raise GaitbookError(f"{config.name} cannot be read as an INI file. Mend it or remove it.") from None
    profile = os.environ.get("SYNAPSE_PROFILE", "default")
    sections = ["default", "authentication"] if profile == "default" else [f"profile {profile}"]
    for section in sections:
        if stored := settings.get(section, "authtoken", fallback=None):
            return stored
    return None


def _query(client: Any, table: str, columns: list[str]) -> pd.DataFrame:
    names = ", ".join(f'"{column}"' for column in columns)
    rows: list[list[str | None]] = []
    while True:
        request = {
            "concreteType": "org.sagebionetworks.repo.model.table.QueryBundleRequest",
            "entityId": table,
            "partMask": 1,
            "query": {"sql": f"SELECT {names} FROM {table} ORDER BY ROW_ID", "limit": PAGE_ROWS, "offset": len(rows)},
        }
        uri = f"/entity/{table}/table/query/async"
        deadline = time.monotonic() + JOB_TIMEOUT_S
        job = client.restPOST(f"{uri}/start", json.dumps(request), retryPolicy=RETRY)["token"]
        while (answer := client.restGET(f"{uri}/get/{job}", retryPolicy=RETRY)).get("jobState") == "PROCESSING":
            if time.monotonic() > deadline:
                raise GaitbookError(f"Synapse did not finish a query of {table}. Try again later.")
            time.sleep(RETRY["wait"])
        if "queryResult" not in answer:
            raise GaitbookError(f"Synapse could not query {table}: {answer.get('errorMessage')}")
        page = answer["queryResult"]["queryResults"].get("rows")
        if not page:
            return pd.DataFrame(rows, columns=columns)
        rows += [row["values"] for row in page]


def _signed(client: Any, handles: list[str]) -> list[dict[str, Any]]:
    """Synapse's entry for each handle, with a new link."""
    files = [
        {"fileHandleId": handle, "associateObjectId": WALKING_TABLE, "associateObjectType": "TableEntity"}
        for handle in handles
    ]
    request = json.dumps({"includeFileHandles": True, "includePreSignedURLs": True, "requestedFiles": files})
    answer = client.restPOST("/fileHandle/batch", request, endpoint=client.fileHandleEndpoint, retryPolicy=RETRY)
    return answer["requestedFiles"]


def _fetch_file(kept: Path, entry: dict[str, Any]) -> bool:
    """Try its link once, and say whether the file is settled."""
    import requests

    if entry.get("failureCode") == "UNAUTHORIZED":
        raise GaitbookError(REFUSALS[HTTPStatus.FORBIDDEN])
    # A handle that points nowhere is left for the reader to count.
    if entry.get("failureCode"):
        return True
    try:
        # The address is signed, so the token does not travel to the file store.
        response = requests.get(entry["preSignedURL"], timeout=FILE_TIMEOUT_S)
    except requests.RequestException:
        return False
    checksum = hashlib.md5(response.content, usedforsecurity=False).hexdigest()
    if not response.ok or entry["fileHandle"].get("contentMd5", checksum) != checksum:
        return False
    with whole_file(kept / f"{entry['fileHandleId']}.tmp.gz") as draft:
        draft.write_bytes(gzip.compress(response.content, 3, mtime=0))
    return True


def _fetch_files(
    client: Any, kept: Path, handles: list[str], progress: Callable[[], object], most_in_a_row: int | None
) -> list[str]:
    """Give each file its tries, each with a new link. Gives the handles of those that did not arrive."""
    queue = deque(handles)
    failures: Counter[str] = Counter()
    failed = []
    in_a_row = 0
    with ThreadPoolExecutor(BATCH) as pool:
        while queue:
            batch = [queue.popleft() for _ in range(min(BATCH, len(queue)))]
            time.sleep(max(failures[handle] for handle in batch) * RETRY["wait"])
            entries = _signed(client, batch)
            for entry, arrived in zip(entries, pool.map(partial(_fetch_file, kept), entries), strict=True):
                handle = entry["fileHandleId"]
                if arrived:
                    in_a_row = 0
                    progress()
                    continue
                failures[handle] += 1
                if failures[handle] < TRIES:
                    queue.appendleft(handle)
                else:
                    failed.append(handle)
                    in_a_row += 1
            if most_in_a_row and in_a_row > most_in_a_row:
                raise GaitbookError(f"{in_a_row} files in a row did not arrive. Check the connection. {RESUME}")
    return failed


def _report_missing(missing: list[str], total: int, kept: Path, into: Path) -> None:
    """List them beside the downloads. A few are a warning, and more an error."""
    if not missing:
        (kept / MISSING_FILE).unlink(missing_ok=True)
        return
    missing = sorted(missing, key=int)
    for folder in (kept, into):
        write_text(folder / MISSING_FILE, "".join(f"{handle}\n" for handle in missing))
    named = ", ".join(missing[:_NAMED_IN_A_MESSAGE])
    if len(missing) > _NAMED_IN_A_MESSAGE:
        named += " and more"
    message = (
        f"{'File' if len(missing) == 1 else 'Files'} {named} did not arrive whole in {2 * TRIES} tries: "
        f"{len(missing):,} of {total:,}, listed in {kept.parent.name}/{kept.name}/{MISSING_FILE}."
    )
    if len(missing) > MOST_MISSING * total:
        raise GaitbookError(f"{message} {RESUME}")
    print(f"{message} The cohort is used without them.", file=sys.stderr)


def _download(client: Any, into: Path, kept: Path, people: int | None, seed: int) -> None:
    from tqdm import tqdm

    demographics = _query(client, DEMOGRAPHICS_TABLE, mpower.DEMOGRAPHICS)
    walking = _query(client, WALKING_TABLE, mpower.WALKING)
    # A larger limit keeps the people of a smaller one, and so their files.
    codes = np.random.default_rng(seed).permutation(sorted(set(walking.healthCode) & set(demographics.healthCode)))
    walking = walking[walking.healthCode.isin(codes[:people])]
    demographics = demographics[demographics.healthCode.isin(codes[:people])]
    listed = pd.concat([walking[column] for column in mpower.HANDLES.values()]).dropna()
    handles = sorted({handle for handle in listed if handle.isdigit()})
    needed = [handle for handle in handles if not (kept / f"{handle}.tmp.gz").exists()]
    bar = tqdm(total=len(handles), initial=len(handles) - len(needed), unit="file", mininterval=5)
    most_in_a_row = max(MOST_FAILURES_IN_A_ROW, int(MOST_MISSING * len(handles)))
    with bar:
        left_over = _fetch_files(client, kept, needed, bar.update, most_in_a_row)
        missing = _fetch_files(client, kept, left_over, bar.update, most_in_a_row=None)
    _report_missing(missing, len(handles), kept, into)
    for handle in handles:
        if (file := kept / f"{handle}.tmp.gz").exists():
            shutil.copyfile(file, into / file.name)
    walking.to_csv(into / mpower.WALKING_FILE, index=False)
    demographics.to_csv(into / mpower.DEMOGRAPHICS_FILE, index=False)


def download_mpower(downloads: Path, into: Path, *, people: int | None, seed: int, config: Path = CONFIG) -> str | None:
    """Fill `into`, or say that there is no token. Any other failure is an error, so no stand-in hides it.

    `people` is the size of a random sample, or None for everyone.
    Files are kept under `downloads`, which DVC does not clear, so that a later run resumes.
    """
    if not (token := find_token(config)):
        return "there is no Synapse token"
    # Synapse's own client chooses the other way round, so a user may expect the other account.
    with contextlib.suppress(GaitbookError):
        if _token_in_environment() and _token_in_file(config):
            print(f"The token in SYNAPSE_AUTH_TOKEN is used, and not the one in {config.name}.", file=sys.stderr)
    os.environ.setdefault("OTEL_SDK_DISABLED", "true")
    import requests
    from synapseclient import Synapse
    from synapseclient.core.exceptions import SynapseAuthenticationError, SynapseError

    kept = downloads / "mpower"
    try:
        options = {"configPath": str(config.expanduser()), "cache_root_dir": str(kept / "client")}
        client = Synapse(skip_checks=True, silent=True, debug=False, cache_client=False, **options)
        client.login(authToken=token, silent=True)
        _download(client, into, kept, people, seed)
    except (SynapseError, requests.RequestException) as error:
        # The client's messages and traceback can hold the request, so only the status is passed on.
        response = getattr(error.__cause__ or error, "response", None)
        status = getattr(response, "status_code", None) or 0
        if not status and isinstance(error, SynapseAuthenticationError):
            status = HTTPStatus.UNAUTHORIZED
        trouble = f"Synapse answered {status}." if status else "Synapse could not be reached."
        raise GaitbookError(REFUSALS.get(status, f"{trouble} {RESUME}")) from None
    return None
