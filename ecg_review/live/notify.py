"""Telling caregivers, through apprise. An address holds a password or a token, so none is ever shown."""

import logging
import os
import threading
import time
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from ecg_review.errors import InputError
from ecg_review.review.store.workspace import Workspace

ADDRESSES_VARIABLE = "ECG_REVIEW_NOTIFY"
_PREFERENCE = "notification"
_QUOTING_LOGGERS = ("apprise", "urllib3.connection", "urllib3.connectionpool", "urllib3.poolmanager")
"""They put addresses into what they log."""


@dataclass(frozen=True)
class NotifyRules:
    retry_after_s: tuple[float, ...] = (2.0, 5.0, 15.0, 30.0, 60.0, 120.0, 300.0)
    closing_s: float = 10.0
    """How long the end of monitoring waits for messages that are under way."""


RULES = NotifyRules()


@dataclass(frozen=True)
class NotifySettings:
    addresses: tuple[str, ...] = field(default=(), repr=False)
    place: str = ""
    """Opens each message, so that caregivers know where to go."""
    names_patient: bool = False

    @classmethod
    def saved(cls, workspace: Workspace) -> "NotifySettings":
        values = workspace.preferences().get(_PREFERENCE, {})
        return cls(
            tuple(values.get("addresses", ())), values.get("place", ""), bool(values.get("names_patient"))
        )

    @classmethod
    def in_force(cls, workspace: Workspace) -> "NotifySettings":
        """A machine without a window gives its addresses in the environment. Arguments would show in `ps`."""
        saved, given = cls.saved(workspace), os.environ.get(ADDRESSES_VARIABLE, "").split()
        return cls(tuple(given) or saved.addresses, saved.place, saved.names_patient)

    def save(self, workspace: Workspace) -> None:
        values = {"addresses": self.addresses, "place": self.place, "names_patient": self.names_patient}
        workspace.save_preferences({_PREFERENCE: values})


class Notifier:
    """Each address has a thread of its own, so a slow one holds up neither detection nor the others."""

    def __init__(
        self, settings: NotifySettings, retry_after_s: Sequence[float] = RULES.retry_after_s
    ) -> None:
        self._settings = settings
        services = [_service(number, each) for number, each in enumerate(settings.addresses, 1)]
        self._couriers = [_Courier(name, service, retry_after_s) for name, service in services]

    @property
    def is_on(self) -> bool:
        return bool(self._couriers)

    @property
    def is_busy(self) -> bool:
        return any(courier.letters for courier in self._couriers)

    @property
    def failure(self) -> str:
        """Empty unless the last attempt at some address failed."""
        return " ".join(filter(None, (courier.failure for courier in self._couriers)))

    def send(self, text: str, patient: str = "") -> None:
        """Returns at once."""
        whom = f"patient {patient}" if patient and self._settings.names_patient else ""
        where = ", ".join(filter(None, (self._settings.place, whom)))
        for courier in self._couriers:
            courier.post(f"{where}: {text}" if where else text)

    def close(self, wait_s: float = RULES.closing_s) -> None:
        """What has not been delivered gets one last attempt."""
        deadline = time.monotonic() + wait_s
        for courier in self._couriers:
            courier.close()
        for courier in self._couriers:
            courier.join(max(deadline - time.monotonic(), 0.0))


@dataclass(eq=False)
class _Letter:
    text: str
    due: float
    attempts: int = 0


class _Courier:
    def __init__(self, name: str, service: Any, retry_after_s: Sequence[float]) -> None:
        self.letters: list[_Letter] = []
        self.failure = ""
        self._name, self._service, self._retry_after_s = name, service, retry_after_s
        self._changed = threading.Condition()
        self._is_closed = False
        self._thread: threading.Thread | None = None

    def post(self, text: str) -> None:
        with self._changed:
            self.letters.append(_Letter(text, time.monotonic()))
            if self._thread is None:
                self._thread = threading.Thread(target=self._run, name="ecg-review-notify", daemon=True)
                self._thread.start()
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify()

    def join(self, wait_s: float) -> None:
        if thread := self._thread:
            thread.join(wait_s)
            if thread.is_alive():
                self.failure = f"A message to {self._name} was still under way at the end."

    def _run(self) -> None:
        while letter := self._next():
            is_delivered = self._deliver(letter.text)
            with self._changed:
                self._note(letter, is_delivered)

    def _next(self) -> _Letter | None:
        with self._changed:
            while self.letters or not self._is_closed:
                now = time.monotonic()
                due = [each for each in self.letters if each.due <= now or self._is_closed]
                if due:  # A new alarm does not queue behind the retries of an old one.
                    return min(due, key=lambda each: each.attempts)
                self._changed.wait(min((each.due - now for each in self.letters), default=None))
            return None

    def _deliver(self, text: str) -> bool:
        try:
            return bool(self._service.notify(body=text, title="ECG Review", body_format="text"))
        except Exception:  # Its text may quote the address.
            return False

    def _note(self, letter: _Letter, is_delivered: bool) -> None:
        gives_up = self._is_closed or letter.attempts == len(self._retry_after_s)
        forecast = "Check the address and the network." if gives_up else "Trying again."
        self.failure = "" if is_delivered else f"A message to {self._name} was not delivered. {forecast}"
        if is_delivered or gives_up:
            self.letters.remove(letter)
        else:
            letter.due = time.monotonic() + self._retry_after_s[letter.attempts]
            letter.attempts += 1


def _service(number: int, address: str) -> tuple[str, Any]:
    try:
        apprise = import_module("apprise")
    except ImportError as error:
        raise InputError("Notification needs apprise. In the clone, run: pip install '.[live]'") from error
    for name in _QUOTING_LOGGERS:
        logging.getLogger(name).disabled = True
    service = apprise.Apprise(asset=apprise.AppriseAsset(async_mode=False))
    try:
        # The first address loads every plugin, and some import modules that Python has deprecated.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            is_usable = service.add(address) and len(service) == 1
    except Exception:
        is_usable = False
    if not is_usable:
        raise InputError(
            f"Notification address {number} is not one that apprise knows. "
            "Write it like mailtos://user:password@example.org or jsons://host/path."
        )
    return f"address {number} ({service[0].service_name})", service
