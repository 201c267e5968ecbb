// What surrounds the plots: the header's buttons, explanations and formulas.
import { copyLink } from "./copying.js"
import { all, onClick } from "./dom.js"
import { changeView } from "./link.js"

const FORMULAS = [
  { left: "$$", right: "$$", display: true },
  { left: "$", right: "$", display: false },
]

function switchTheme() {
  const theme = document.documentElement.dataset.theme === "dark" ? "light" : "dark"
  document.documentElement.dataset.theme = theme
  try {
    localStorage.setItem("pmlr-theme", theme)
  } catch {
    // With storage turned off, the link alone keeps the theme.
  }
  changeView({ theme })
}

/**
 * Under its button, or over it near the foot of the window.
 * @param {any} event
 */
function placeExplanation({ target, newState }) {
  if (newState !== "open" || !target.matches(".explanation")) return
  const button = target.previousElementSibling.getBoundingClientRect()
  const isLow = button.top > innerHeight / 2
  Object.assign(target.style, {
    top: isLow ? "auto" : `${button.bottom + 6}px`,
    bottom: isLow ? `${innerHeight - button.top + 6}px` : "auto",
    left: `max(8px, min(${button.left - 40}px, 100vw - 27em))`,
    right: "auto",
  })
}

/** @param {Element} element */
export function showFormulas(element) {
  renderMathInElement(element, { delimiters: FORMULAS, throwOnError: false })
}

export function startShell() {
  onClick("#copy-link", copyLink)
  onClick("#theme", switchTheme)
  // The event does not bubble.
  document.addEventListener("beforetoggle", placeExplanation, { capture: true })
  for (const element of all(".tex")) showFormulas(element)
}
