// Starts what every page has, and hands each part of a frame to whatever shows it.

import { afterLosses } from "../connection/losses.js"
import { startConnection } from "../connection/status.js"
import { showCurves } from "../own_files/curves.js"
import { showReadings } from "../own_files/readings.js"
import { showRemarks } from "../own_files/remarks.js"
import { revealZone, showUploads } from "../own_files/uploads.js"
import { cards } from "../plots/cards.js"
import { startHovering } from "../plots/hovering.js"
import { startMoving } from "../plots/moving.js"
import { isSettled, showPlots, startShowing } from "../plots/showing.js"
import { startSteering } from "../sky/steering.js"
import { onceDrawn } from "./bokeh.js"
import { onClick, one, write } from "./dom.js"
import { arrange, bokehChart, startEnlarging } from "./enlarging.js"
import { followFormula, startFormula } from "./formula.js"
import { listen, request } from "./frames.js"
import { startKeys } from "./keys.js"
import { setSettings } from "./link.js"
import { message, offerText } from "./messages.js"
import { followPreset, startPresets } from "./presets.js"
import { saveFile, savePlot } from "./saving.js"
import { startShell } from "./shell.js"
import { play } from "./sound.js"
import { startSweeping } from "./sweeping.js"
import { nameWidgets, nameWidgetsSoon } from "./widgets.js"

const ROUGH = "Coarse grid for a moment"
let roughness = ""

/** @typedef {Record<string, (part: any, frame: any) => void>} Handlers */
/** @type {Handlers} */
const HANDLERS = {
  query: setSettings,
  plots: (_, frame) => showPlots(frame, arrange),
  edition: (edition) => bokehChart?.followEdition(edition),
  bokeh: (answer) => bokehChart?.receive(answer),
  // An answer that the visitor did not ask for leaves an error as it is.
  error: (text) => text === null || message("error", text),
  notice: (text) => message("notice", text),
  download: ({ name, content }) => saveFile(name, content),
  sound: play,
  script: (text) => offerText("The script", text),
  pin: showPin,
  // In a tab of its own, so that this page stays; in this one if the browser allows no other.
  open: (address) => window.open(address) || location.assign(address),
  curves: showCurves,
  readings: showReadings,
  remarks: showRemarks,
  uploads: showUploads,
  wantsFile: revealZone,
  full: () => window.loadAgain("The server has no place for this page."),
}

// `frames` counts the answers to changes, of which only those carry an "error", if an empty one.
window.pmlr = { cards, isSettled, frames: 0, query: null }

/** @param {string} text What differs from the pinned state; empty if nothing is pinned. */
function showPin(text) {
  const bar = one("#pinned")
  if (!bar) return
  bar.hidden = !text
  write(one("span", bar), text)
  document.body.classList.toggle("has-pin", Boolean(text))
}

/** @param {import("./frames.js").Frame} frame */
function onFrame(frame) {
  for (const [part, handle] of Object.entries(HANDLERS)) {
    if (part in frame) handle(frame[part], frame)
  }
  const isAnswer = "error" in frame
  if (frame.rough) roughness = frame.rough.length ? ROUGH : ""
  write(one("#busy"), frame.busy && !isAnswer ? "Working…" : roughness)
  if (!isAnswer) return
  followPreset(frame.query)
  followFormula(frame.query)
  nameWidgetsSoon()
  window.pmlr.frames++
  window.pmlr.query = frame.query ?? window.pmlr.query
}

onClick("[data-action]", ({ dataset }) => {
  if (dataset.action === "run") message("notice", "")
  request(dataset.action, dataset.value)
})
onClick("[data-save]", (button) => savePlot(button.closest("[data-plot]").dataset.plot, button.dataset.save))
startConnection()
startShell()
startEnlarging()
startShowing()
startHovering()
startMoving()
startSteering()
startPresets()
startSweeping()
startKeys()

/** @param {Handlers} own For the parts of a frame that only this page gets. */
export async function showFrames(own) {
  Object.assign(HANDLERS, own)
  await listen(afterLosses(onFrame))
  startFormula()
  onceDrawn(nameWidgets)
}
