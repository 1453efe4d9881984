"""Downloading mPower from Synapse.

Only the client's login and plain REST calls are used, since its table helpers go in version 5.
"""

import configparser
import gzip
import hashlib
import json
import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitbook.cohorts import mpower
from gaitbook.errors import GaitbookError
from gaitbook.files import whole_file

WALKING_TABLE = "syn5511449"
DEMOGRAPHICS_TABLE = "syn5511429"
CONFIG = Path("~/.synapseConfig")
BATCH = 100
"""The most file handles that Synapse takes in one request."""
PAGE_ROWS = 5000
JOB_TIMEOUT_S = 900
FILE_TIMEOUT_S = 120
FILES_AT_ONCE = 8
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
    if token := os.environ.get("SYNAPSE_AUTH_TOKEN", "").strip():
        return token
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


def _fetch_file(kept: Path, entry: dict[str, Any]) -> None:
    import requests

    if entry.get("failureCode") == "UNAUTHORIZED":
        raise GaitbookError(REFUSALS[HTTPStatus.FORBIDDEN])
    # A handle that points nowhere is left for the reader to count.
    if entry.get("failureCode"):
        return
    for attempt in range(3):
        time.sleep(attempt * RETRY["wait"])
        try:
            # The address is signed, so the token does not travel to the file store.
            response = requests.get(entry["preSignedURL"], timeout=FILE_TIMEOUT_S)
        except requests.RequestException:
            continue
        checksum = hashlib.md5(response.content, usedforsecurity=False).hexdigest()
        if response.ok and entry["fileHandle"].get("contentMd5", checksum) == checksum:
            with whole_file(kept / f"{entry['fileHandleId']}.tmp.gz") as draft:
                draft.write_bytes(gzip.compress(response.content, 3, mtime=0))
            return
    raise GaitbookError(f"File {entry['fileHandleId']} did not arrive whole in three tries. {RESUME}")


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
    with bar, ThreadPoolExecutor(FILES_AT_ONCE) as pool:
        for first in range(0, len(needed), BATCH):
            files = [
                {"fileHandleId": handle, "associateObjectId": WALKING_TABLE, "associateObjectType": "TableEntity"}
                for handle in needed[first : first + BATCH]
            ]
            request = json.dumps({"includeFileHandles": True, "includePreSignedURLs": True, "requestedFiles": files})
            answer = client.restPOST(
                "/fileHandle/batch", request, endpoint=client.fileHandleEndpoint, retryPolicy=RETRY
            )
            list(pool.map(partial(_fetch_file, kept), answer["requestedFiles"]))
            bar.update(len(files))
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
