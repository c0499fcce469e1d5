"""Who signed a study, and whether anyone has worked on it since."""

import hashlib
import json
from typing import Any

from core.study.study import WORKING, Study
from core.study.table import Table

KEY = "signature"  # holds name, time, the digest of the results and that of the work
DRAFT, SIGNED, CHANGED = "draft", "signed", "changed since signed"


def signing_state(study: Study) -> str:
    """Quick, and needs no signals. Undoing an edit makes a signed study signed again."""
    signature = study.value(KEY)
    if not signature:
        return DRAFT
    return SIGNED if signature["work"] == work_digest(study) else CHANGED


def work_digest(study: Study) -> str:
    """Of all that a study holds, but for where its files lie, which detectors have run and which
    scoring the window shows."""
    return digest_of(
        {
            key: _content(key, part)
            for key, part in study.parts.items()
            if key not in (KEY, WORKING) and not key.startswith("detected/")
        }
    )


def digest_of(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _content(key: str, part: Any) -> object:
    if isinstance(part, Table):
        return part.digest
    if key.startswith("recording/"):
        return {**part, "source": {**part["source"], "path": None}}
    return part
