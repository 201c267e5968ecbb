// The lecturer's buttons that ask a question.
import { all, onClick, one } from "../../page/dom.js"
import { ask } from "../line.js"
import { onPage, page } from "../page.js"

/** Such as "5-the-penalty/2"; empty on any other page. */
export function stepOnPage() {
  return (page && one("[data-here]", page.document)?.dataset.here) ?? ""
}

function firstMap() {
  return [...(page?.cards.values() ?? [])].find((card) => card.sky)?.sky
}

/**
 * @param {string} kind
 * @param {object} question
 */
function put(kind, question) {
  return ask("vote.ask", { kind, key: crypto.getRandomValues(new Uint32Array(3)).join("-"), ...question })
}

/** If she has tried the step before, its answer is on the projector. */
function coverAnswer() {
  if (page?.newest.answer) page.request("set", "answer=0")
}

function askPrediction() {
  const { numbers = {}, right = [] } = page?.newest ?? {}
  put("prediction", { step: stepOnPage(), numbers, right })
  coverAnswer()
}

function askForPosition() {
  put("point", { step: stepOnPage(), celestial: Boolean(firstMap()?.celestial) })
  coverAnswer()
}

/** @param {any} event */
function askTyped(event) {
  event.preventDefault()
  const form = event.target
  const question = { text: form.text.value, options: form.choices.value.split("\n") }
  // What she typed stays if it is refused.
  put("typed", question).then(() => form.reset(), Boolean)
  one("#vote-form").hidden = true
}

export function startAsking() {
  const form = one("#vote-form")
  onClick("#vote-prediction", askPrediction)
  onClick("#vote-point", askForPosition)
  onClick("#vote-type, #vote-cancel", () => {
    form.hidden = !form.hidden
    if (!form.hidden) one("input", form).focus()
  })
  form.addEventListener("submit", askTyped)
  // Not before the first result, which may decide which option is right.
  onPage((shown) =>
    shown.onFrame(() => {
      one("#vote-prediction").hidden = all("[data-option]").length < 2 || !shown.newest.right
      one("#vote-point").hidden = !firstMap()
    }),
  )
}
