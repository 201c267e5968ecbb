// The parts of a lesson's text that follow the result: its live numbers, and the answer to its prediction.
import { all, one, write } from "../page/dom.js"
import { request } from "../page/frames.js"
import { showFormulas } from "../page/shell.js"

// One's answer is in no address, which others may be sent. The tab's history keeps it over a reload.
let answerBefore = history.state?.answer

/**
 * @param {number} picked The option, counted from 1; 0 before one is picked.
 * @param {{right: number[]}} frame
 */
export function showAnswer(picked, { right }) {
  const options = all("[data-option]")
  if (!options.length) return
  if (answerBefore && !picked) request("set", `answer=${answerBefore}`)
  else if (picked !== (history.state?.answer ?? 0))
    history.replaceState({ ...history.state, answer: picked }, "")
  answerBefore = 0
  for (const option of options) {
    option.ariaPressed = Number(option.dataset.option) === picked
    option.toggleAttribute("data-right", picked > 0 && right.includes(Number(option.dataset.option)))
  }
  one(".lesson").classList.toggle("answered", picked > 0)
  const outcome = right.includes(picked) ? "Correct." : "Not quite."
  write(one("#outcome"), right.length ? outcome : "")
  const isNew = picked > 0 && one("#answer").hidden
  one("#answer").hidden = !picked
  // In large type the words are longer than their column.
  if (isNew && document.activeElement?.matches("[data-option]"))
    one("#answer").scrollIntoView({ block: "nearest" })
}

/** @param {string} html The answer's words, if a class was voting on it when the page was written. */
export function showExplanation(html) {
  const place = one("#answer .tex")
  if (place.hasChildNodes()) return
  place.innerHTML = html
  showFormulas(place)
}

/** @param {Record<string, string>} numbers */
export function showNumbers(numbers) {
  for (const place of all("[data-number]")) write(place, numbers[place.dataset.number] ?? "…")
  if (!one(".sheet")) return
  one(".sheet").ariaBusy = "false"
  one("#print").disabled = false
}
