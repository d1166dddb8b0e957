"""The program of a worker process. It reads a job and then requests, a line each, and answers each with a line."""

from __future__ import annotations

import gc
import inspect
import json
import logging
import os
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from loadpath.core.compiled import COMPILING
from loadpath.core.errors import LoadpathError
from loadpath.design.kernel import cadquery
from loadpath.study.files.of_functions import study_in_worker
from loadpath.study.files.reading import load_study
from loadpath.study.running.fingerprint import revision
from loadpath.study.running.job import Job, Message
from loadpath.study.running.reads import Reads
from loadpath.study.running.tasks import causes, failure_of, result_of
from loadpath.study.scripts import Script
from loadpath.study.study import Study


def serve() -> None:
    # The pipes are taken out of the way of whatever a script or the kernel prints or reads.
    requests = os.dup(0)
    replies = os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    _raise_oom_score()
    gc.set_threshold(20_000)  # about one design's objects, most of which are gone by its end
    with suppress(BrokenPipeError), open(requests, "rb") as lines:
        first_line = lines.readline()
        if not first_line:
            sys.exit()
        server = _Server(Job(**json.loads(first_line)), replies)
        if server.load():
            for line in lines:
                server.answer(json.loads(line))


class _Server:
    _study: Study

    def __init__(self, job: Job, replies: int) -> None:
        self._job = job
        self._replies = replies
        self._reads = Reads(job)
        self._kernel_was_asked_for = False
        self._kernel_fault = ""
        self._is_compiling = False
        self._modules_frozen = 0

    def load(self) -> bool:
        """Read the study, and reply that the worker is ready or why it is not."""
        logging.getLogger("loadpath.scripts").disabled = True  # the run itself has said which script it is
        job = self._job
        try:
            installed = revision()
            if installed != job.revision:
                advice = "Install the same on every worker." if job.copied_to else "Run the command again."
                raise LoadpathError(
                    f"a worker has loadpath {installed}, but the run began with {job.revision}. {advice}"
                )
            os.chdir(job.working_folder)
            sys.addaudithook(self._audit)
            if job.function is None:
                self._study = load_study(job.path_of(job.study))
            else:
                if job.copied_to:  # for what the function imports as it runs
                    sys.path.insert(0, job.folder)
                self._study = study_in_worker(job.function)
        except (LoadpathError, OSError) as error:
            self._send({"refusal": self._with_users_paths(str(error))})
            return False
        if job.script is not None and isinstance(self._study.build, Script):
            script = Script(job.path_of(job.script), self._study.build.function_name, Path(job.folder))
            script.roots = [job.path_of(root) for root in job.import_roots]
            self._study = replace(self._study, build=script)
        self._study = replace(self._study, construction=job.construction)
        if job.copied_to:
            self._reads.watch_for_misses()
        self._send({"ready": True})
        return True

    def answer(self, request: Message) -> None:
        try:
            reply: Message = {"result": result_of(self._study, request)}
        except Exception as error:
            reply = {"result": failure_of(error)}
            reply["result"]["reason"] = self._with_users_paths(reply["result"]["reason"])
            for cause in causes(error):
                if isinstance(cause, ImportError | OSError):
                    reply["blames_machine"] = "import" if isinstance(cause, ImportError) else "file"
                if isinstance(cause, ModuleNotFoundError) and cause.name:
                    self._note_missing(cause.name)
        reply |= {"read": self._reads.unexpected_reads(), "missed": sorted(self._reads.missed)}
        self._send({"refusal": self._kernel_fault} if self._kernel_fault else reply)
        if len(sys.modules) > self._modules_frozen:
            # The libraries' objects stay for good, and looking through them for garbage is slow.
            self._modules_frozen = len(sys.modules)
            gc.freeze()

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        """Python's audit hook, which hears of every file that is opened and every module that is imported."""
        if event == COMPILING:
            # Neither the time that it takes nor the files that it reads are the design's.
            self._is_compiling = arguments[0]
            self._send({"loading": self._is_compiling})
        elif self._is_compiling:
            return
        elif event == "open":
            file, _, flags = arguments
            self._reads.opened(file, flags)
        elif event in ("os.listdir", "os.scandir"):
            hook = inspect.currentframe()
            caller = hook.f_back if hook else None
            if caller is None or "importlib" not in caller.f_code.co_filename:
                self._reads.listed(arguments[0])
        elif event == "import" and arguments[0] == "cadquery" and not self._kernel_was_asked_for:
            # Loading the kernel takes seconds, which must not count against the design that first needs it.
            self._kernel_was_asked_for = True
            self._send({"loading": True})
            try:
                cadquery()
            except LoadpathError as error:
                self._kernel_fault = str(error)
            self._send({"loading": False})

    def _note_missing(self, module: str) -> None:
        """Count the files that would hold this module as read, so that a cluster is sent them if they exist."""
        for root in self._job.import_roots:
            stem = self._job.path_of(root).joinpath(*module.split("."))
            self._reads.opened(f"{stem}.py")
            self._reads.opened(stem / "__init__.py")

    def _with_users_paths(self, text: str) -> str:
        return text.replace(self._job.copied_to, "") if self._job.copied_to else text

    def _send(self, message: Message) -> None:
        with open(self._replies, "wb", closefd=False) as replies:
            replies.write(json.dumps(message, default=float).encode() + b"\n")


def _raise_oom_score() -> None:
    """When Linux runs out of memory, it should end a worker, and not the run or the user's other programs."""
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_bytes(b"1000")
