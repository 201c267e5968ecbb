// The box for a formula of one's own. `FormulaBox` in app/page/controls.py is the other end.
import { model, onChange } from "./bokeh.js"
import { all, element, onClick, one, write } from "./dom.js"
import { bringIntoView } from "./enlarging.js"

const control = one(".control.formula")
/** @type {HTMLTextAreaElement} */
const box = control && one("textarea", control)
/** @type {any} */
let held = null
// Whether the formula's map is to be brought into view once it has been drawn.
let isAwaited = false

/** The marks lie behind the box, in a copy of its text, which also gives the box its height. */
function showMistake() {
  const [text, message = "", start, end] = held.tags
  // The server counts characters, of which JavaScript takes some for two.
  const letters = [...box.value]
  const isMarked = Boolean(message) && text === box.value
  const marked = element("mark", { textContent: letters.slice(start, end).join("") || " " })
  const parts = isMarked
    ? [letters.slice(0, start).join(""), marked, letters.slice(end).join("")]
    : [box.value]
  one(".marks", control).replaceChildren(...parts, " ")
  box.ariaInvalid = String(isMarked)
  // The message stays while its mistake is being mended.
  write(one(".mistake", control), message)
}

function showHeld() {
  if (box.value !== held.value) box.value = held.value
  showMistake()
  if (held.value) control.closest("details")?.setAttribute("open", "")
}

function send() {
  isAwaited = true
  if (held.value === box.value) followFormula(window.pmlr.query)
  held.value = box.value
}

function sendIfEdited() {
  if (held.value !== box.value) send()
}

/**
 * Call when the server has answered a change.
 * @param {string | null | undefined} query The settings of that answer.
 */
export function followFormula(query) {
  if (!isAwaited || new URLSearchParams(query ?? "").get("formula") !== held.value) return
  isAwaited = false
  if (held.value) bringIntoView("own", "nearest")
}

/** @param {KeyboardEvent} event */
function sendOnEnter(event) {
  if (event.key !== "Enter" || event.isComposing) return
  event.preventDefault()
  send()
}

/** @param {HTMLSelectElement} menu */
function takeStartingPoint(menu) {
  box.focus()
  box.select()
  // Unlike setting the value, this leaves what was typed within reach of Undo.
  if (!document.execCommand("insertText", false, menu.value)) box.value = menu.value
  menu.value = ""
  send()
}

/** Call once the document has arrived. */
export function startFormula() {
  if (!control) return
  held = model("formula.box")
  onChange(held, "value", showHeld)
  onChange(held, "tags", showMistake)
  box.addEventListener("input", showMistake)
  box.addEventListener("keydown", sendOnEnter)
  box.addEventListener("change", sendIfEdited)
  for (const button of all(".judge button")) {
    // If the box lost the focus, a mended mistake would go and move the button from under the pointer.
    button.addEventListener("mousedown", (/** @type {Event} */ event) => event.preventDefault())
    button.addEventListener("click", sendIfEdited)
  }
  onClick("[data-send-formula]", send)
  for (const menu of all("select", control)) menu.addEventListener("change", () => takeStartingPoint(menu))
  // A quick hand may have typed before the page had loaded.
  if (box.value) showMistake()
  else showHeld()
}
