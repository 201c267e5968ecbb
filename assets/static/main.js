// Starts a page, and hands each part of a frame to whatever shows it.
import {isSettled, latest, show} from "./charts.js"
import {listen, request} from "./frames.js"
import {followPointer} from "./pointer.js"
import {saveFile, savePlot} from "./saving.js"
import {currentQuery, message, nameWidgets, offerText, setQuery, startShell} from "./shell.js"

const byId = (id) => document.getElementById(id)
let namingTimer

function showAnswer(picked) {
  if (!byId("answer")) return
  const options = [...document.querySelectorAll("[data-option]")], hasRight = options.some((option) => "right" in option.dataset)
  for (const option of options) option.ariaPressed = option.dataset.option == picked
  options[0].parentElement.classList.toggle("answered", picked > 0)
  byId("verdict").textContent = !hasRight ? "" : "right" in (options[picked - 1]?.dataset ?? {}) ? "Yes." : "Not quite."
  byId("answer").hidden = !picked
}

function showProgress({share, text, running}) {
  byId("progress").value = share
  byId("status").textContent = text
  byId("cancel").disabled = !running
}

function showNumbers(numbers) {
  for (const place of document.querySelectorAll("[data-number]")) place.textContent = numbers[place.dataset.number]
}

const HANDLERS = {
  plots: show,
  query: setQuery,
  error: (text) => message("error", text),
  notice: (text) => message("notice", text),
  download: ({name, content}) => saveFile(name, content),
  script: (text) => offerText("The script", text),
  numbers: showNumbers,
  answer: showAnswer,
  progress: showProgress,
}

// For tests and benchmarks.
window.pmlr = {latest, isSettled, frames: 0, query: null}

function onFrame(frame) {
  for (const [part, handle] of Object.entries(HANDLERS)) if (part in frame) handle(frame[part])
  const busy = frame.busy && !("error" in frame) ? "Working…" : ""
  if (byId("busy").textContent != busy) byId("busy").textContent = busy
  if ("error" in frame || "plots" in frame) window.pmlr.frames++
  window.pmlr.query = frame.query ?? window.pmlr.query
  clearTimeout(namingTimer)
  namingTimer = setTimeout(nameWidgets, 300)
}

document.addEventListener("click", ({target}) => {
  const {action, value, save} = target.closest("button")?.dataset ?? {}
  if (action) request(action, value)
  if (action == "run" || action == "preset") message("notice", "")
  if (save) savePlot(target.closest("[data-plot]").dataset.plot, save)
})
startShell()
followPointer(currentQuery)
await listen(onFrame)
Bokeh.documents[0].idle.connect(nameWidgets)
