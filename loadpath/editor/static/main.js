// The editor's page. Each module draws its own part from `state`, and changes the study through server.js.

const alert = document.getElementById("alert");

try {
  const { start } = await import("./page.js");
  await start();
} catch (error) {
  alert.textContent = `The editor cannot start. It needs a recent browser, with WebGL. ${error.message}`;
  alert.hidden = false;
  throw error;
}
