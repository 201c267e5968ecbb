// The panel of a vote: its question, its options, and the counts once they are shown.
import { all, element, onClick, one, write } from "../../page/dom.js"
import { ask, isLecturer, onView, sayTrouble, views } from "../line.js"
import { onPage, page } from "../page.js"
import { startAsking, stepOnPage } from "./asking.js"
import { startPointing } from "./pointing.js"

/**
 * @typedef {object} Vote `_view` in app/classes/voting.py makes it.
 * @property {number} id
 * @property {"prediction" | "typed" | "point"} kind
 * @property {string} step
 * @property {string} text
 * @property {string[]} options
 * @property {Record<string, string>} [numbers]
 * @property {number} round
 * @property {boolean} isShown
 * @property {number[] | null} right Null until it is revealed.
 * @property {number[][]} [counts] For each round and option.
 * @property {any} [own] The student's choice in this round.
 * @property {number} [error] Of the student's position, in degrees, once the source is revealed.
 * @property {number} [answered]
 * @property {number} [within] How many positions are within 8° of that source.
 */

const ROUNDS = ["First", "Second", "Third", "Fourth"]
const FORMULAS = [{ left: "$", right: "$", display: false }]
const WAIT = "Your lecturer has not asked this yet. To answer by yourself, press “On my own”."
const panel = one("#vote")
let drawn = ""
// The votes that the server has yet to confirm.
let sending = 0

/**
 * Only a lesson's words are HTML. What anyone has typed stays text.
 * @param {HTMLElement} place
 * @param {Vote} vote
 * @param {string} words
 */
function fill(place, vote, words) {
  if (vote.kind !== "prediction") return write(place, words)
  place.innerHTML = words
  for (const number of all("[data-number]", place))
    write(number, vote.numbers?.[number.dataset.number] ?? "…")
  for (const term of all(".term", place)) term.replaceWith(...term.childNodes)
  for (const extra of all(".explanation", place)) extra.remove()
  renderMathInElement(place, { delimiters: FORMULAS, throwOnError: false })
}

/**
 * @param {number[]} counts Of one round.
 * @param {number} k
 */
function countBar(counts, k) {
  const total = counts.reduce((sum, count) => sum + count)
  const bar = element("span", { className: "count", textContent: String(counts[k]) })
  bar.style.setProperty("--share", String(total && counts[k] / total))
  return bar
}

/**
 * @param {Vote} vote
 * @param {number} k
 */
function optionRow(vote, k) {
  const button = element("button", {})
  const words = element("span", {})
  fill(words, vote, vote.options[k])
  button.dataset.choice = String(k + 1)
  button.classList.toggle("right", Boolean(vote.right?.includes(k + 1)))
  button.append(words, ...(vote.counts ?? []).map((counts) => countBar(counts, k)))
  return button
}

/** @param {Vote} vote */
function drawQuestion(vote) {
  const counts = vote.counts ?? []
  const names = counts.length > 1 ? ["", ...ROUNDS.slice(0, counts.length)] : []
  panel.dataset.kind = vote.kind
  panel.style.setProperty("--rounds", counts.length)
  panel.classList.toggle("counted", counts.length > 0)
  panel.classList.remove("choosing-right")
  fill(one("#vote-question"), vote, vote.text)
  one("#vote-rounds").replaceChildren(...names.map((textContent) => element("span", { textContent })))
  one("#vote-options").replaceChildren(...vote.options.map((_, k) => optionRow(vote, k)))
}

/** @param {Vote} vote */
function studentsStatus({ kind, round, isShown, right, own, error }) {
  if (sending) return "Sending your answer…"
  if (error !== undefined) return `You were ${error.toFixed(error < 10 ? 1 : 0)}° from the source.`
  if (right?.length && own) return right.includes(own) ? "Correct." : "Not quite: see the ticked answer."
  if (isShown) return kind === "point" ? "All positions are on your lecturer's map." : "The vote is closed."
  if (own) return "Your answer is in. You can still change it."
  const map = page?.window === window ? "your lecturer's map" : "the sky map"
  const how = kind === "point" ? `Tap ${map} where you think the source is.` : "Choose one."
  return round > 1 ? `${ROUNDS[round - 1]} vote. ${how}` : how
}

/** @param {Vote} vote */
function lecturersStatus({ round, answered = 0, within }) {
  if (panel.matches(".choosing-right")) return "Press the right answer, or Reveal again if there is none."
  const count =
    within === undefined
      ? `${answered} of ${Math.max(views.class?.here ?? 0, answered)} answered`
      : `${within} of ${answered} within 8°`
  return round > 1 ? `${ROUNDS[round - 1]} vote: ${count}` : count
}

function showVote() {
  /** @type {Vote | null} */
  const vote = views.vote
  panel.hidden = !vote
  if (!vote) return
  // Only a new question or count is drawn anew, so that no button goes from under a finger.
  const state = JSON.stringify([vote.id, vote.round, vote.counts, vote.right])
  if (state !== drawn) drawQuestion(vote)
  drawn = state
  const canChoose = isLecturer ? panel.matches(".choosing-right") : !vote.isShown
  for (const button of all("[data-choice]")) {
    button.disabled = !canChoose
    if (!isLecturer) button.ariaPressed = Number(button.dataset.choice) === vote.own
  }
  write(one("#vote-status"), isLecturer ? lecturersStatus(vote) : studentsStatus(vote))
  if (!isLecturer) return
  // They keep their places, or a double click would press the next one.
  one("[data-vote=show]").disabled = vote.isShown
  one("[data-vote=again]").disabled = Boolean(vote.right) || vote.round === ROUNDS.length
  one("[data-vote=reveal]").disabled = Boolean(vote.right)
}

/** @param {any} choice */
async function cast(choice) {
  const { id, round } = views.vote
  sending++
  showVote()
  await Promise.allSettled([ask("vote.cast", { id, round, choice })])
  sending--
  showVote()
}

/**
 * @param {string} verb
 * @param {number[]} [right] Of a typed question.
 */
async function advance(verb, right = []) {
  const { id, round, kind, step } = views.vote
  const isChoosing = verb === "reveal" && kind === "typed" && !right.length
  if (isChoosing && panel.classList.toggle("choosing-right")) return showVote()
  const [{ status }] = await Promise.allSettled([ask(`vote.${verb}`, { id, round, right })])
  if (verb !== "reveal" || status === "rejected" || !step || step !== stepOnPage()) return
  // Her page shows the answer once an option is picked, and her followers' pages do as hers does.
  page?.request("set", `answer=${page.newest.right?.[0] ?? 1}`)
}

/**
 * A step's own options cast the vote while it is open. A follower's never show the answer.
 * @param {import("../page.js").Handle} shown
 */
function takeOverOptions(shown) {
  const onOption = (/** @type {any} */ event) => {
    const option = event.target.closest("[data-option]")
    const isAsked = awaitedStep() === stepOnPage()
    if (!option || (!isAsked && shown.window === window)) return
    event.stopPropagation()
    if (isAsked && views.vote.kind === "prediction") cast(Number(option.dataset.option))
    else if (!isAsked && !shown.newest.answer) sayTrouble(WAIT, 6000)
  }
  shown.document.addEventListener("click", onOption, { capture: true })
}

function awaitedStep() {
  return views.vote && !views.vote.right ? views.vote.step : null
}

let wasAwaited = false

function followVoteOnPage() {
  const isAwaited = Boolean(stepOnPage()) && awaitedStep() === stepOnPage()
  const isInPanel = views.vote?.kind === "prediction" && views.vote.step === stepOnPage()
  page?.document.body.classList.toggle("voting", isInPanel)
  // The server covers and uncovers the page of a student who has left the lecturer, too.
  if (isAwaited !== wasAwaited && page?.window === window && !isLecturer) page.request("recheck")
  wasAwaited = isAwaited
}

/** @param {import("../page.js").Handle} shown */
function bringAnswerIntoView(shown) {
  let before = shown.newest.answer
  shown.onFrame(({ answer = before }) => {
    // On a phone the figure is what to look at, and the words are further down.
    const isBeside = shown.window.matchMedia("(min-width: 961px)").matches
    if (answer && !before && views.vote && isBeside)
      one("#answer", shown.document)?.scrollIntoView({ block: "nearest" })
    before = answer
  })
}

export function startVoting() {
  onView("vote", showVote)
  onView("class", showVote)
  onView("vote", followVoteOnPage)
  onPage(followVoteOnPage)
  onPage(bringAnswerIntoView)
  startPointing(cast)
  onClick("[data-choice]", ({ dataset }) => {
    const choice = Number(dataset.choice)
    return isLecturer ? advance("reveal", [choice]) : cast(choice)
  })
  onClick("[data-vote]", ({ dataset }) => advance(dataset.vote))
  onClick("#vote-fold", (button) => {
    button.ariaExpanded = !panel.classList.toggle("folded")
  })
  if (isLecturer) startAsking()
  else onPage(takeOverOptions)
}
