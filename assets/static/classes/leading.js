// Reports the lecturer's page, link and view, for app/classes/following.py.
import { onClick, one, write } from "../page/dom.js"
import { enlarged } from "../page/enlarging.js"
import { newest, traffic } from "../page/frames.js"
import { currentSettings, onViewChange, view, viewQuery, withoutView } from "../page/link.js"
import { ask, onView, views } from "./line.js"

const PAGES = new Map([
  ["", "explore"],
  ["events", "events"],
  ["study", "study"],
  ["learn", "learn"],
])
const SHORTEST_REST_MS = 40
const page = pageAt(location.href)
let sight = ""
let reported = ""
let isReporting = false
let isLeaving = false

/** @param {string} address */
function pageAt(address) {
  const [path] = address.split(/[?#]/)
  const root = new URL(".", location.href).href
  return path.startsWith(root) ? PAGES.get(path.slice(root.length)) : undefined
}

/** Type that is large, and the theme, are for her projector. Each student keeps their own. */
function place() {
  return {
    page,
    query: String(currentSettings()),
    view: viewQuery({ ...view, enlarge: enlarged() || view.enlarge, present: false, theme: "" }),
    sight,
    answer: newest.answer ?? 0,
    uses_uploads: newest.usesUploads ?? false,
  }
}

/** One report is on its way at a time, and the newest wins. A tab that she does not see leads nobody. */
async function report() {
  if (isReporting || !page) return
  isReporting = true
  while (!isLeaving && !document.hidden && !views.lead?.isPaused && JSON.stringify(place()) !== reported) {
    reported = JSON.stringify(place())
    const rest = new Promise((resume) => setTimeout(resume, SHORTEST_REST_MS))
    await Promise.allSettled([ask("lead.show", place()), rest])
  }
  isReporting = false
}

/** Another of her tabs may have led meanwhile. */
function takeTheLead() {
  reported = ""
  isLeaving = false
  report()
}

/**
 * Her followers need not wait for her own next page to load.
 * @param {any} event
 */
function leadOnLink(event) {
  const link = event.target.closest("a[href]:not([href^='#'], [target])")
  const staysHere = event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey
  if (!link || staysHere || !pageAt(link.href)) return
  isLeaving = true
  const next = { page: pageAt(link.href), query: withoutView(link.search) }
  ask("lead.show", { ...next, view: "", sight: "", answer: 0, uses_uploads: false })
}

export function startLeading() {
  traffic.addEventListener("frame", report)
  traffic.addEventListener("request", (/** @type {any} */ { detail }) => {
    if (detail.action !== "see") return
    sight = JSON.stringify({ ...JSON.parse(detail.value), number: 0 })
    report()
  })
  onViewChange(report)
  addEventListener("click", leadOnLink)
  addEventListener("focus", takeTheLead)
  document.addEventListener("visibilitychange", takeTheLead)

  const button = one("#class-pause")
  onClick("#class-pause", () => ask("lead.pause", !views.lead?.isPaused))
  onView("lead", ({ isPaused }) => {
    const hasResumed = button.ariaPressed === "true" && !isPaused
    button.ariaPressed = isPaused
    write(button, isPaused ? "Paused: resume" : "Pause")
    if (hasResumed) takeTheLead()
  })
  onView("lead", ({ note, isPaused }) =>
    write(one("#class-unshared"), note && !isPaused ? "Not all of this is shared" : ""),
  )
  report()
}
