"""The search as a coroutine. The method is written as a program that measures designs, but Optuna must ask for each.

The method runs in a thread of its own, and strictly in turn with its caller, so nothing is shared between running code.
"""

from __future__ import annotations

import contextvars
import threading
import weakref
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, NamedTuple, TypeVar

from loadpath.search.problem import ActiveSet, Trial

Answer = TypeVar("Answer")


class Proposal(NamedTuple):
    """The design that the method wants measured next. None leaves the choice to the study's own sampler."""

    design: Trial | None
    active_set: ActiveSet | None = None


class _Errand(NamedTuple):
    work: Callable[[], Any]


class _Reply(NamedTuple):
    value: Any = None
    error: BaseException | None = None


class _Abandoned(BaseException):
    """Unwinds a method that nobody will answer."""


class Channel:
    """The method's side of a `Course`."""

    def __init__(self) -> None:
        self.requests: SimpleQueue[Proposal | _Errand | _Reply] = SimpleQueue()
        self.replies: SimpleQueue[_Reply] = SimpleQueue()

    def propose(self, proposal: Proposal) -> Any:
        """Waits for the answer."""
        return self._request(proposal)

    def in_caller(self, work: Callable[[], Answer]) -> Answer:
        """Have the caller's thread do this: a user's function may need that thread, and Ctrl-C reaches no other."""
        return self._request(_Errand(work))

    def _request(self, request: Proposal | _Errand) -> Any:
        self.requests.put(request)
        reply = self.replies.get()
        if isinstance(reply.error, _Abandoned):
            self.replies.put(reply)  # for whatever it asks as it unwinds
        if reply.error is not None:
            raise reply.error
        return reply.value


class Course:
    """Runs the `method` as far as its first proposal. An error that ends the method is raised in the caller.

    Attributes:
        proposal: What the method waits for, or None once it has ended.
        result: What it returned.
    """

    def __init__(self, method: Callable[[Channel], Any]) -> None:
        self._channel = Channel()
        self.proposal: Proposal | None = None
        self.result: Any = None
        self.close = weakref.finalize(self, self._channel.replies.put, _Reply(error=_Abandoned()))
        self.close.atexit = False
        arguments = (_run, method, self._channel)
        threading.Thread(target=contextvars.copy_context().run, args=arguments, name="search", daemon=True).start()
        self._advance()

    def answer(self, value: Any = None, error: Exception | None = None) -> None:
        """Give the method what it waits for, or raise the `error` in it, and run it to its next proposal."""
        self._channel.replies.put(_Reply(value, error))
        self._advance()

    def _advance(self) -> None:
        self.proposal = None
        try:
            while isinstance(request := self._channel.requests.get(), _Errand):
                try:
                    reply = _Reply(request.work())
                except Exception as error:
                    reply = _Reply(error=error)
                self._channel.replies.put(reply)
        except BaseException:
            self.close()
            raise
        if isinstance(request, Proposal):
            self.proposal = request
        elif request.error is not None:
            raise request.error
        else:
            self.result = request.value


def _run(method: Callable[[Channel], Any], channel: Channel) -> None:
    try:
        channel.requests.put(_Reply(method(channel)))
    except BaseException as error:
        channel.requests.put(_Reply(error=error))
