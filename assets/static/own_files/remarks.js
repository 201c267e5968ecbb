// What a page says above its plots, each with a button if it offers a remedy. See app/own_files/remarks.py.

import { element, one } from "../page/dom.js"

let shown = "[]"

/** @param {{text: string, offer: string, query: string, isWarning: boolean}[]} remarks */
export function showRemarks(remarks) {
  // Every answer brings them, and a button that is replaced under the hand loses its click.
  if (JSON.stringify(remarks) === shown) return
  shown = JSON.stringify(remarks)
  const lines = remarks.map(({ text, offer, query, isWarning }) => {
    const line = element("p", { textContent: text, className: isWarning ? "warning" : "" })
    const button = element("button", { textContent: offer })
    Object.assign(button.dataset, { action: "set", value: query })
    if (offer) line.append(" ", button)
    return line
  })
  one("#remarks").replaceChildren(...lines)
}
