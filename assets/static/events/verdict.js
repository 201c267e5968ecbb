// The head of the Events page: the verdict, and the timeline on which a click maps a candidate.

import { element, one, write, writeList } from "../page/dom.js"
import { request } from "../page/frames.js"
import { changeView, view } from "../page/link.js"
import { cards } from "../plots/cards.js"
import { facingFocus } from "../sky/picture.js"

/**
 * @typedef {object} Verdict
 * @property {string} kind "wave", "glitch", "undecided" or "nothing"; or "question", until a mystery is called.
 * @property {string} heading What the result was made from.
 * @property {string} subject Differs between the results of different bursts.
 * @property {string} sentence
 * @property {string} remark
 * @property {string[]} reasons
 * @property {string[]} warnings
 * @property {boolean} simulated
 * @property {string} truth Of a practice event, once it is revealed.
 * @property {string} marking Of a homework's call, once it is handed in.
 * @property {number} gps
 * @property {string} homework The name of a homework's mystery, or empty.
 */
/** @typedef {[number, number]} Interval In GPS seconds. */
/**
 * @typedef {object} Timeline While the scan runs, it has only `text` and `share`.
 * @property {string} text
 * @property {number} [share]
 * @property {Interval} [span]
 * @property {Interval[]} [searched]
 * @property {{time: string, kind: string, label: string}[]} [marks]
 */

// The space above the verdict, in pixels.
const MARGIN = 6
/** @type {Interval | null} */
let span = null
let mappedTime = 0
let subject = ""
let handedIn = ""

/**
 * The patch of sky that was framed for one burst says nothing of the next.
 * @param {Record<string, unknown>} newPlots
 */
function leaveOldPatch(newPlots) {
  const maps = [...cards.values()].filter((card) => card.name in newPlots && card.sky?.focus)
  const main = maps.find((card) => card.name === (view.enlarge || document.body.dataset.mainPlot)) ?? maps[0]
  changeView({ zoom: view.globe && main?.sky ? facingFocus(main.sky) : null })
}

/**
 * @param {Verdict | null} verdict
 * @param {{plots?: Record<string, unknown>}} frame
 */
export function showVerdict(verdict, frame) {
  one("#verdict").hidden = !verdict
  one("#timeline").hidden = !verdict
  document.body.classList.toggle("calling", verdict?.kind === "question")
  if (!verdict) return
  if (subject && subject !== verdict.subject && view.zoom) leaveOldPatch(frame.plots ?? {})
  subject = verdict.subject
  one("#verdict").dataset.verdict = verdict.kind
  write(one("#made-from"), verdict.heading)
  write(one("#sentence"), verdict.sentence)
  write(one("#remark"), verdict.remark)
  write(one("#truth"), verdict.truth)
  write(one("#marking"), verdict.marking)
  writeList(one("#reasons"), verdict.reasons)
  writeList(
    one("#warnings"),
    verdict.warnings.map((warning) => `Warning: ${warning}.`),
  )
  one("#simulated").hidden = !verdict.simulated
  const isPractice = verdict.simulated && !verdict.homework
  one("#calls").hidden = !isPractice || verdict.kind !== "question"
  one("#another").hidden = !isPractice
  one("#reveal").hidden = !isPractice || Boolean(verdict.truth)
  showHandIn(verdict)
  mappedTime = verdict.gps
  placeHere()
}

/** @param {Verdict} verdict */
function showHandIn({ homework, kind }) {
  const form = one("#hand-in")
  if (form.dataset.mystery !== homework) form.reset()
  form.dataset.mystery = homework
  form.hidden = !homework || kind !== "question" || homework === handedIn
  document.body.classList.toggle("handing-in", Boolean(homework) && kind === "question")
  one("#to-homework").hidden = !homework || kind === "question"
}

/** @param {string} name Of the mystery whose call is stored. Its verdict may have to wait in the queue. */
export function showHandedIn(name) {
  handedIn = name
  one("#hand-in").hidden = true
  one("#to-homework").hidden = false
  write(one("#remark"), "Your call is handed in. You need not wait for the verdict.")
}

/** @param {SubmitEvent} event */
function handIn(event) {
  event.preventDefault()
  const form = one("#hand-in")
  request("hand_in", `${form.dataset.mystery} ${form.elements.call.value}`)
}

/** @param {string} words Of the page's place in the server's queue. Empty once its wait is over. */
export function showQueue(words) {
  one("#queue").hidden = !words
  write(one("#queue"), words)
}

/** @param {number} gps */
function percent(gps) {
  const [begin, end] = span ?? [0, 1]
  return (100 * (gps - begin)) / (end - begin)
}

function placeHere() {
  const here = one("#track .here")
  if (!here) return
  const place = percent(mappedTime)
  here.hidden = place < 0 || place > 100
  here.style.left = `${place}%`
}

/** @param {Interval} interval */
function searchedPart([begin, end]) {
  const part = element("span", { className: "searched" })
  part.style.left = `${percent(begin)}%`
  part.style.width = `${percent(end) - percent(begin)}%`
  return part
}

/** @param {{time: string, kind: string, label: string}} mark */
function markButton({ time, kind, label }) {
  const button = element("button", { title: label, ariaLabel: label })
  Object.assign(button.dataset, { action: "candidate", value: time, verdict: kind })
  button.style.left = `${percent(Number(time))}%`
  return button
}

/** @param {Timeline} timeline */
export function showTimeline(timeline) {
  const { text, share = 0, marks = [] } = timeline
  span = timeline.span ?? null
  write(one("#tally"), text)
  one("#timeline-hint").hidden = !marks.length
  write(one("#track-start"), span ? `GPS ${span[0].toFixed(0)}` : "")
  write(one("#track-end"), span ? `+${(span[1] - span[0]).toFixed(0)} s` : "")
  // With no span yet, the track is the scan's progress bar.
  const parts = (timeline.searched ?? [[0, share]]).map(searchedPart)
  const here = span ? [element("span", { className: "here", title: "The time that is mapped" })] : []
  one("#track").replaceChildren(...parts, ...here, ...marks.map(markButton))
  placeHere()
}

export function startVerdict() {
  one("#hand-in").addEventListener("submit", handIn)
  const verdict = one("#verdict")
  const keepRoom = () => {
    const height = verdict.hidden ? 0 : verdict.offsetHeight + MARGIN
    document.body.style.setProperty("--verdict-height", `${height}px`)
  }
  // In the next frame, since the room that is kept resizes a plot, which is watched too.
  new ResizeObserver(() => requestAnimationFrame(keepRoom)).observe(verdict)
}
