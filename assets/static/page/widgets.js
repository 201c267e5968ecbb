// Names for Bokeh's widgets, which sit in shadow roots, out of reach of the page's labels.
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
      part.ariaLabel = label
      if (part.role === "slider") part.ariaValueText = model(`${control}.box`).value
    }
    for (const button of all("button", shadow)) button.ariaPressed = button.classList.contains("bk-active")
  }
}

/** Once the values have stopped changing. */
export function nameWidgetsSoon() {
  clearTimeout(timer)
  timer = setTimeout(nameWidgets, DELAY_MS)
}
