// Starting the parts of the page, in the order in which they hear of a change.

import { startChecks } from "./checks.js";
import { showConnection, startFileBar } from "./file_bar.js";
import { startInspector } from "./forms/inspector.js";
import { startGuide } from "./guide.js";
import { startKeys } from "./keys.js";
import { startPicture } from "./picture.js";
import { startRunPanel } from "./run_panel.js";
import { listen, request } from "./server.js";
import { startStarting } from "./starting.js";
import { state } from "./state.js";
import { startTextPane } from "./text_pane.js";
import { startTools } from "./tools/toolbar.js";

export async function start() {
  state.choices = await request("choices");
  startTextPane();
  startPicture();
  startTools();
  startInspector();
  startChecks();
  startRunPanel();
  startGuide();
  startStarting();
  startFileBar();
  startKeys();
  listen(showConnection);
}
