// The parts of a lesson's text that follow the result: its live numbers, and the answer to its prediction.
import { all, one, write } from "./dom.js"

/** @param {number} picked The option, counted from 1; 0 before one is picked. */
export function showAnswer(picked) {
  const options = all("[data-option]")
  if (!options.length) return
  for (const option of options) option.ariaPressed = Number(option.dataset.option) === picked
  options[0].parentElement.classList.toggle("answered", picked > 0)
  const isRight = (/** @type {HTMLElement | undefined} */ option) => option?.hasAttribute("data-right")
  const verdict = isRight(options[picked - 1]) ? "Yes." : "Not quite."
  write(one("#verdict"), options.some(isRight) ? verdict : "")
  one("#answer").hidden = !picked
}

/** @param {Record<string, string>} numbers */
export function showNumbers(numbers) {
  for (const place of all("[data-number]")) write(place, numbers[place.dataset.number])
}
