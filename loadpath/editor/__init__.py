"""The editor in the browser: `loadpath edit`. docs/how-to/draw-a-frame.md shows it in use.

- The file: `study_file` reads and writes it, `boundary` keeps to its workspace, and `document` holds its text.
- `drawing` reads the text as a wireframe, and turns what is drawn into changes of the text.
- `working` is all that runs in worker processes. `live_checks` and `runs` give them their work.
- `session` ties these together, `server` and `guards` put it on a port, and static/ is the page.
"""

from loadpath.editor.server import edit

__all__ = ["edit"]
