// Names and labels for Bokeh's widgets, which sit in shadow roots, out of reach of the page's labels.
import { model, shadowOf } from "./bokeh.js"
import { all } from "./dom.js"

const DELAY_MS = 300
let timer = 0

export function nameWidgets() {
  for (const root of all("[data-control] [data-root]")) {
    const { control, label } = root.closest("[data-control]").dataset
    const shadow = shadowOf(root.dataset.root)
    if (!shadow) continue
    for (const part of all("input, select, [role=slider]", shadow)) {
      // One of several tick boxes is named by its own words.
      if (!part.closest("label")) part.ariaLabel = label
      if (part.role === "slider") part.ariaValueText = model(`${control}.box`).value
    }
    for (const button of all("button", shadow)) button.ariaPressed = button.classList.contains("bk-active")
  }
}

// Bokeh's tick boxes do not answer a click on their words.
document.addEventListener("click", (event) => {
  const [clicked] = /** @type {Element[]} */ (event.composedPath())
  const control = /** @type {any} */ (event.target).closest(".control.tick")
  if (!control || !clicked.matches(".bk-label")) return
  const box = model(`${control.dataset.control}.tick`)
  box.active = !box.active
})

/** Once the values have stopped changing. */
export function nameWidgetsSoon() {
  clearTimeout(timer)
  timer = setTimeout(nameWidgets, DELAY_MS)
}
