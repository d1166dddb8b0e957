"""What the open pages are told. Each channel holds only its newest message, so a slow page skips the older ones."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncIterator
from typing import Any


class Channels:
    """Each message gets a `serial` number, by which a page knows the newer of two."""

    def __init__(self) -> None:
        self.newest: dict[str, dict[str, Any]] = {}
        self._serial = 0
        self._changed = asyncio.Event()
        self._is_closed = False

    def publish(self, channel: str, message: dict[str, Any]) -> None:
        self._serial += 1
        self.newest[channel] = {**message, "serial": self._serial}
        self._wake()

    def close(self) -> None:
        self._is_closed = True
        self._wake()

    async def follow(self) -> AsyncIterator[tuple[str, dict[str, Any]]]:
        """The newest message of each channel, and then each new one, until the channels are closed."""
        seen = 0
        while not self._is_closed:
            changed = self._changed
            unseen = sorted((message["serial"], name, message) for name, message in self.newest.items())
            for serial, name, message in unseen:
                if serial > seen:
                    seen = serial
                    yield name, message
            await changed.wait()

    def _wake(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()
