"""Ending a command that has crashed: with a message, and never with the status of a failed limit."""

from __future__ import annotations

import ctypes
import os
import platform
import signal
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

CRASHED = 3
TRACEBACK = "LOADPATH_TRACEBACK"
NO_VERDICT = "This says nothing about the design."
_NATIVE_EXIT = (
    f"loadpath: crashed: a compiled library ended the process, as some do when memory runs out. {NO_VERDICT}\n".encode()
)
_MAX_WAIT = 10  # s


def crash_message(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        cause = "it ran out of memory. Close other programs, or try a smaller model"
    else:
        frames = traceback.extract_tb(error.__traceback__)
        place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
        cause = f"{type(error).__name__}: {str(error).strip().rstrip('.')[:500]}{place}"
    if os.environ.get(TRACEBACK, "0") not in ("", "0"):
        return f"crashed: {cause}. {NO_VERDICT}\n{''.join(traceback.format_exception(error))}"
    return f"crashed: {cause}. {NO_VERDICT} Set {TRACEBACK}=1 for a traceback."


@contextmanager
def native_exits_as_crashes() -> Iterator[None]:
    """Meanwhile, a call of C's exit() ends the process with CRASHED. OpenBLAS and LLVM both give up with exit(1).

    It needs the GNU C library, whose exit handlers can be taken off again.
    """
    if platform.libc_ver()[0] != "glibc":
        yield
        return
    libc = ctypes.CDLL(None)
    is_running = True

    def end_as_crashed(_: object) -> None:
        if is_running:
            with suppress(OSError):
                os.write(2, _NATIVE_EXIT)
            os._exit(CRASHED)

    on_exit = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(end_as_crashed)
    owner = ctypes.cast(on_exit, ctypes.c_void_p)  # any address of our own names these handlers
    libc["__cxa_atexit"](on_exit, None, owner)
    # This one runs first. If the exiting thread cannot get the interpreter's lock, the alarm ends the process.
    libc["__cxa_atexit"](libc.alarm, ctypes.c_void_p(_MAX_WAIT), owner)
    try:
        yield
    finally:
        is_running = False
        callers_alarm = signal.alarm(0)
        libc["__cxa_finalize"](owner)  # runs both handlers, and forgets them
        signal.alarm(callers_alarm)
