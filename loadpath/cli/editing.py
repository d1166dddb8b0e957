"""The command `edit`: its options, and what it prints."""

from __future__ import annotations

import argparse
import json
import sys
import threading
import webbrowser
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from loadpath.editor.document import EditedDocument


def add_options(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "study", metavar="STUDY", help="a study file or its name; a new name starts from a blank frame or a template"
    )
    command.add_argument("--port", type=int, default=0, metavar="N", help="the port on this computer (default: any)")
    command.add_argument("--no-browser", action="store_true", help="only print the address, and do not open it")


def run(options: argparse.Namespace) -> None:
    """Serve the editor until Ctrl-C."""
    from loadpath.editor import edit

    def on_ready(address: str, document: EditedDocument) -> None:
        print(json.dumps({"address": address}) if options.json else address, flush=True)
        print(f"Editing {document.file.path}. Ctrl-C stops; unsaved changes are kept for next time.", file=sys.stderr)
        if not options.no_browser:
            # A browser that runs in the terminal does not return until it is closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    edit(options.study, options.port, on_ready)
