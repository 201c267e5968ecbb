// Starts the Explore page.
import { all, onClick, one, write } from "../page/dom.js"
import { showFrames } from "../page/start.js"
import { startPluginCards } from "./plugin_cards.js"

/** @param {string} kind The setting that gives the loudness: "scale", "hrss" or "distance". */
function showLoudness(kind) {
  for (const button of all("[data-action=loudness]")) {
    const isInUse = button.dataset.value === kind
    button.ariaPressed = String(isInUse)
    one(`[data-control=${button.dataset.value}]`).classList.toggle("in-use", isInUse)
  }
}

// The slider that these buttons change is far above them.
onClick("[data-action=loudness]", () => one(".lead").scrollIntoView({ block: "nearest" }))

await showFrames({
  heading: (text) => write(one("#made-from"), text),
  loudness: showLoudness,
  ...startPluginCards(),
})
