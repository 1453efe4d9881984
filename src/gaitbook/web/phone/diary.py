"""The diary in SQLite. Every query on walks names its wearer, so that nobody reaches another's."""

import hashlib
import math
import secrets
import sqlite3
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gaitbook.detector.episodes import CELL_S
from gaitbook.detector.streaming import Update
from gaitbook.errors import GaitbookError

_FIRST_SCHEMA = """
CREATE TABLE wearers (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, cadence_spm REAL);
CREATE TABLE tokens (sha256 TEXT PRIMARY KEY, wearer INTEGER NOT NULL REFERENCES wearers, role TEXT NOT NULL);
CREATE TABLE walks (
    id INTEGER PRIMARY KEY AUTOINCREMENT, wearer INTEGER NOT NULL REFERENCES wearers, name TEXT NOT NULL,
    -- Times are on the sender's clock, and adding offset_s gives seconds since 1970.
    offset_s REAL NOT NULL, first_s REAL NOT NULL, last_s REAL NOT NULL, heard_at REAL NOT NULL,
    recorded_s REAL NOT NULL DEFAULT 0, frozen INTEGER NOT NULL DEFAULT 0, probability REAL, activity TEXT,
    UNIQUE (wearer, name)
);
CREATE TABLE freezes (
    walk INTEGER NOT NULL REFERENCES walks ON DELETE CASCADE,
    start_s REAL NOT NULL, end_s REAL NOT NULL, peak_probability REAL NOT NULL, PRIMARY KEY (walk, start_s)
);
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
"""
# unbroken_since_s is where the detector's half seconds are counted from.
_MIGRATIONS = (_FIRST_SCHEMA, "ALTER TABLE walks ADD COLUMN unbroken_since_s REAL;")
SCHEMA_VERSION = len(_MIGRATIONS)
_YEAR_2000_S = 946_684_800
"""A sender's time beyond this is taken for seconds since 1970."""
_SAME_MOMENT_S = 0.01
_FINDING_AGAIN_S = 15
"""Started in the middle of a freeze, the detector finds it only in pieces, which lie up to this far apart."""


@dataclass(frozen=True)
class Caller:
    """Whose diary a token opens, and what it may do there."""

    wearer: int
    name: str
    role: str
    """`wearer`, or `caregiver`, who may only read."""


def _hashed(token: str) -> str:
    # A token is 256 random bits, so a fast hash is enough.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _deletion_key(wearer: int, name: str | None) -> str:
    """Under this, `settings` has when a walk was deleted, or with None when all were. The walk's name is not kept."""
    return f"deleted/{wearer}/{'' if name is None else _hashed(name)}"


def _unless_over(broken_off_s: float | None, update: Update) -> float | None:
    """A freeze that was broken off is over when the wearer walks, or it has not been found again in time."""
    if broken_off_s is None or update.time_s - broken_off_s > _FINDING_AGAIN_S:
        return None
    if update.activity == "walking" and not update.frozen:
        return None
    return broken_off_s


def _add_frozen_cell(db: sqlite3.Connection, walk: int, update: Update, broken_off_s: float | None) -> None:
    """Lengthen the freeze that ends where this cell starts, or that was broken off, or else begin one."""
    cell = {
        "walk": walk,
        "start_s": update.time_s,
        "end_s": update.time_s + CELL_S,
        "probability": update.freeze_probability,
        "within_s": _SAME_MOMENT_S,
        "broken_off_s": broken_off_s,
    }
    lengthen = """
        UPDATE freezes SET end_s = :end_s, peak_probability = max(peak_probability, :probability)
        WHERE walk = :walk AND (abs(end_s - :start_s) < :within_s OR :broken_off_s BETWEEN start_s AND end_s)
    """
    begin = (
        "INSERT INTO freezes (walk, start_s, end_s, peak_probability) VALUES (:walk, :start_s, :end_s, :probability)"
    )
    if db.execute(lengthen, cell).rowcount == 0:
        db.execute(begin, cell)


class Store:
    """diary.sqlite in a folder, which is made if need be. Threads may share it."""

    def __init__(self, folder: Path):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        file = folder / "diary.sqlite"
        self._lock = threading.Lock()
        try:
            self._db = sqlite3.connect(file, timeout=10, check_same_thread=False)
            self._db.row_factory = sqlite3.Row
            version = self._db.execute("PRAGMA user_version").fetchone()[0]
            if version > SCHEMA_VERSION:
                raise GaitbookError(f"{file} was written by a later gaitbook. Upgrade to open it.")
            self._db.executescript(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; "
                "PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON;"
            )
            if version < SCHEMA_VERSION:
                changes = "".join(_MIGRATIONS[version:])
                self._db.executescript(f"BEGIN; {changes} PRAGMA user_version = {SCHEMA_VERSION}; COMMIT;")
        except sqlite3.Error as error:
            raise GaitbookError(
                f"{file} cannot be opened as a diary ({error}). Restore it, or give --data another folder."
            ) from None

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock, self._db:
            yield self._db

    def _rows(self, query: str, *values: Any) -> list[dict[str, Any]]:
        with self._transaction() as db:
            return [dict(row) for row in db.execute(query, values)]

    def _first_row(self, query: str, *values: Any) -> dict[str, Any] | None:
        rows = self._rows(query, *values)
        return rows[0] if rows else None

    def wearers(self) -> list[str]:
        """Their names, in alphabetical order."""
        return [row["name"] for row in self._rows("SELECT name FROM wearers ORDER BY name")]

    def new_token(self, name: str, role: str) -> str:
        """Make the wearer too, if they are new. Only the token's hash is kept."""
        token = secrets.token_urlsafe(32)
        with self._transaction() as db:
            db.execute("INSERT OR IGNORE INTO wearers (name) VALUES (?)", (name,))
            db.execute("INSERT INTO tokens SELECT ?, id, ? FROM wearers WHERE name = ?", (_hashed(token), role, name))
        return token

    def revoke(self, name: str, role: str) -> int:
        """End a wearer's tokens of one role, and say how many there were."""
        query = "DELETE FROM tokens WHERE role = ? AND wearer IN (SELECT id FROM wearers WHERE name = ?) RETURNING 1"
        return len(self._rows(query, role, name))

    def caller(self, token: str) -> Caller | None:
        """Who holds a token, or None if it is wrong or revoked."""
        query = "SELECT wearer, name, role FROM tokens JOIN wearers ON id = wearer WHERE sha256 = ?"
        row = self._first_row(query, _hashed(token))
        return Caller(**row) if row else None

    def address(self, served_at: str | None = None) -> str | None:
        """Where the server last listened, for making links."""
        if served_at:
            self._rows("INSERT OR REPLACE INTO settings VALUES ('address', ?)", served_at)
        row = self._first_row("SELECT value FROM settings WHERE name = 'address'")
        return row["value"] if row else None

    def walk(self, wearer: int, name: str) -> dict[str, Any] | None:
        """The row of the walk that its sender calls `name`, with the wearer's `cadence_spm`."""
        query = """
            SELECT walks.*, cadence_spm FROM walks JOIN wearers ON wearers.id = wearer
            WHERE wearer = ? AND walks.name = ?
        """
        return self._first_row(query, wearer, name)

    def last_frozen_s(self, walk: int) -> float | None:
        """When the last freeze of the walk with this id ends, on its sender's clock."""
        return self._rows("SELECT max(end_s) AS end_s FROM freezes WHERE walk = ?", walk)[0]["end_s"]

    def record(
        self,
        wearer: int,
        name: str,
        span_s: tuple[float, float],
        updates: Sequence[Update],
        cadence_spm: float | None,
        age_s: float = 0,
        broken_off_s: float | None = None,
        unbroken_since_s: float | None = None,
    ) -> float | None:
        """Keep what a batch showed, whose last sample was taken `age_s` ago. It is on disk when this returns.

        `broken_off_s` is the end of a freeze that was going on when the detector had to start afresh. This gives
        that end as it now is, or None once the freeze is over.
        """
        # A walk that is sent late must not look to a caregiver as if it were going on.
        heard_at = time.time() - age_s
        first_s, last_s = span_s
        offset_s = 0 if first_s > _YEAR_2000_S else heard_at - last_s
        with self._transaction() as db:
            (walk,) = db.execute(
                """
                INSERT INTO walks (wearer, name, offset_s, first_s, last_s, heard_at, unbroken_since_s)
                VALUES (?, ?, ?, ?, ?, ?, ?)
                ON CONFLICT (wearer, name) DO UPDATE SET
                    last_s = excluded.last_s, heard_at = excluded.heard_at, unbroken_since_s = excluded.unbroken_since_s
                RETURNING id
                """,
                (wearer, name, offset_s, first_s, last_s, heard_at, unbroken_since_s),
            ).fetchone()
            for update in updates:
                broken_off_s = _unless_over(broken_off_s, update)
                if update.frozen:
                    _add_frozen_cell(db, walk, update, broken_off_s)
                if update.frozen and broken_off_s is not None:
                    broken_off_s = update.time_s + CELL_S
            if updates:
                latest = updates[-1]
                db.execute(
                    """
                    UPDATE walks SET recorded_s = recorded_s + ?, frozen = ?, probability = ?, activity = ?
                    WHERE id = ?
                    """,
                    (CELL_S * len(updates), latest.frozen, latest.freeze_probability, latest.activity, walk),
                )
            db.execute("UPDATE wearers SET cadence_spm = coalesce(?, cadence_spm) WHERE id = ?", (cadence_spm, wearer))
        return broken_off_s

    def walks(self, wearer: int) -> list[dict[str, Any]]:
        """Newest first, each with its freezes. Times are seconds since 1970."""
        walks_query = """
            SELECT id, name, first_s + offset_s AS start, recorded_s AS duration_s
            FROM walks WHERE wearer = ? ORDER BY start DESC
        """
        freezes_query = """
            SELECT walk, start_s + offset_s AS start, round(end_s - start_s, 1) AS duration_s,
                round(peak_probability, 4) AS peak_probability
            FROM freezes JOIN walks ON id = walk WHERE wearer = ? ORDER BY start
        """
        walks: dict[int, dict[str, Any]] = {row["id"]: row | {"freezes": []} for row in self._rows(walks_query, wearer)}
        for freeze in self._rows(freezes_query, wearer):
            if walk := walks.get(freeze.pop("walk")):
                walk["freezes"].append(freeze)
        return list(walks.values())

    def stop(self, wearer: int, name: str) -> None:
        """Note that a walk was ended on purpose. Such a walk has recorded time, and no verdict on the present."""
        self._rows("UPDATE walks SET frozen = 0, probability = NULL WHERE wearer = ? AND name = ?", wearer, name)

    def latest(self, wearer: int, within_s: float) -> list[dict[str, Any]]:
        """The walk last heard from, and after it the others that were heard from within this time.

        Each has `heard_at`, `last_s`, whether it is `stopped`, and its `freezes` as two times.
        """
        query = """
            SELECT id, heard_at, last_s, probability IS NULL AND recorded_s > 0 AS stopped FROM walks
            WHERE wearer = ? AND heard_at >= min(?, (SELECT max(heard_at) FROM walks WHERE wearer = ?))
            ORDER BY heard_at DESC
        """
        walks = self._rows(query, wearer, time.time() - within_s, wearer)
        for walk in walks:
            freezes = self._rows("SELECT start_s, end_s FROM freezes WHERE walk = ? ORDER BY start_s", walk["id"])
            walk["freezes"] = [(freeze["start_s"], freeze["end_s"]) for freeze in freezes]
        return walks

    def delete(self, wearer: int, walk: int | None) -> list[str]:
        """One walk, or with None all. Gives the names of those that were there."""
        with self._transaction() as db:
            query = "DELETE FROM walks WHERE wearer = ? AND id = coalesce(?, id) RETURNING name"
            gone = [row["name"] for row in db.execute(query, (wearer, walk))]
            if walk is None:
                db.execute("DELETE FROM settings WHERE name LIKE ?", (f"{_deletion_key(wearer, None)}%",))
            for name in [None] if walk is None else gone:
                db.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", (_deletion_key(wearer, name), time.time()))
        self._rows("PRAGMA wal_checkpoint(TRUNCATE)")
        return gone

    def deleted_s_ago(self, wearer: int, name: str) -> float:
        """How long ago a walk was last deleted, alone or with all the others. It is infinite if it never was."""
        keys = [_deletion_key(wearer, None), _deletion_key(wearer, name)]
        deletions = self._rows("SELECT value FROM settings WHERE name IN (?, ?)", *keys)
        return min((time.time() - float(row["value"]) for row in deletions), default=math.inf)
