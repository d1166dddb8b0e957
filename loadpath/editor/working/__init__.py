"""What runs in the editor's worker processes: all that builds a model, or runs a user's script."""

from loadpath.editor.working.worker import EditorWorker

__all__ = ["EditorWorker"]
