"""Posts the monitor's state to an address that the user gives."""

import http.client
import json
import threading
import time
from typing import Any
from urllib.parse import urlsplit

from core.errors import UserError

_EVERY_S = 2.0
_TIMEOUT_S = 5.0
_SLOW_S = 2.0


class CarerAddress:
    """A checked URL and its token. Neither a message nor `repr` ever shows the token."""

    def __init__(self, url: str, token: str = "") -> None:
        url, token = url.strip(), token.strip()
        try:
            parts = urlsplit(url)
            self._port = parts.port
        except ValueError:
            parts = urlsplit("")
        if parts.scheme not in ("http", "https") or not parts.hostname or not _is_plain(url):
            raise UserError(
                "The carer's address must be an http:// or https:// URL, without spaces."
            )
        if parts.username is not None:
            raise UserError("Leave the name and password out of the carer's address: use a token.")
        if not _is_plain(token):
            raise UserError("The access token may hold only ASCII letters, digits and punctuation.")
        self.url, self.token, self.host = url, token, parts.hostname
        self._secure = parts.scheme == "https"
        self._target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
        self._headers = {"Content-Type": "application/json"}
        if token:
            self._headers["Authorization"] = f"Bearer {token}"

    def post(self, state: dict[str, Any]) -> str:
        """Why the state was not delivered, or "". It follows no redirect and uses no proxy."""
        kind = http.client.HTTPSConnection if self._secure else http.client.HTTPConnection
        connection = kind(self.host, self._port or kind.default_port, timeout=_TIMEOUT_S)
        try:
            connection.request("POST", self._target, json.dumps(state), self._headers)
            status = connection.getresponse().status
        except TimeoutError:
            return "it does not answer"
        except OSError as error:
            return error.strerror or "the connection was lost"
        except (http.client.HTTPException, ValueError):  # their text may quote what was sent
            return "it gives no HTTP answer"
        finally:
            connection.close()
        return "" if 200 <= status < 300 else f"it answers with status {status}"


class CarerLink:
    """Sends the latest state every two seconds, and an urgent one at once. Nobody waits for it."""

    def __init__(self, address: CarerAddress) -> None:
        self.delivered = False
        self._address = address
        self._state: dict[str, Any] | None = None
        self._failure = ""
        self._sending_since: float | None = None
        self._due = threading.Event()
        self._closing = False
        self._thread = threading.Thread(target=self._run, name="carer", daemon=True)
        self._thread.start()

    @property
    def problem(self) -> str:
        since = self._sending_since
        slow = since is not None and time.monotonic() - since > _SLOW_S
        cause = self._failure or ("it is slow to answer" if slow else "")
        return cause and f"The carer at {self._address.host} is not being reached: {cause}."

    def send(self, state: dict[str, Any], urgent: bool) -> None:
        first, self._state = self._state is None, state
        if urgent or first:
            self._due.set()

    def close(self) -> None:
        """Gives the last state a moment to leave."""
        self._closing = True
        self._due.set()
        self._thread.join(1)

    def _run(self) -> None:
        last = False
        while not last:
            self._due.wait(_EVERY_S)
            self._due.clear()
            last = self._closing
            if self._state is not None:
                self._sending_since = time.monotonic()
                self._failure = self._address.post(self._state)
                self._sending_since, self.delivered = None, not self._failure


def _is_plain(text: str) -> bool:
    return all("!" <= character <= "~" for character in text)
