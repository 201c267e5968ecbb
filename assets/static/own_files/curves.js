// A menu of noise curves for each detector of the network. See app/own_files/waveform_and_noise.py.

import { element, one } from "../page/dom.js"
import { request } from "../page/frames.js"

/** @param {[detector: string, curve: string][]} chosen The curve is "" where the era decides. */
export function showCurves(chosen) {
  const list = one(".per-detector")
  const rows = chosen.map(([detector, curve]) => {
    // A row that stays is not made again, which would take the focus from its menu.
    const row = one(`[data-detector="${detector}"]`, list) ?? newRow(detector)
    one("select", row).value = curve
    return row
  })
  const isAsBefore = rows.length === list.children.length && rows.every((row, k) => row === list.children[k])
  if (!isAsBefore) list.replaceChildren(...rows)
}

/** @param {string} detector */
function newRow(detector) {
  const row = element("label", { textContent: detector })
  const menu = one("select", one("#curve-menu").content).cloneNode(true)
  menu.addEventListener("change", () => request("curve", `${detector}=${menu.value}`))
  row.dataset.detector = detector
  row.append(menu)
  return row
}
