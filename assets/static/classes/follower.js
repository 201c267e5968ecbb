// Starts /join/CODE: the bar of the class, over a mirror of the lecturer's page. mirror/main.js runs within that.
import { element, onClick, one, write } from "../page/dom.js"
import { unpack } from "../page/frames.js"
import { startBar } from "./bar.js"
import { onView, startLine } from "./line.js"
import { setPage } from "./page.js"
import { wanderTo } from "./wandering.js"

// Her last page stays until the next has something to show, but no longer than this.
const LONGEST_OVERLAP_MS = 700
/** @type {Record<string, string>} */
const ADDRESSES = { explore: "./", events: "events", study: "study", learn: "learn" }
let place = { page: "learn", query: "", view: "" }
/** @type {Mirror | null} */
let mirror = null

export class Mirror {
  /** @type {ArrayBuffer[]} Those that the page has yet to take. */
  frames = []
  /** @type {(() => void) | null} */
  onFrames = null
  /** @type {(() => string) | null} The student may have looked around since the lecturer last did. */
  ownView = null
  #element

  /** @param {string} html */
  constructor(html) {
    this.html = html
    this.#element = element("iframe", { title: "Your lecturer's page", className: "loading", srcdoc: html })
    Object.assign(this.#element, { mirror: this })
    for (const unseen of one("#mirror").querySelectorAll(".loading")) unseen.remove()
    one("#mirror").append(this.#element)
  }

  /** @param {import("./page.js").Handle} page */
  attach(page) {
    // It was loaded again, and so has lost the frames that it took.
    if (this.onFrames) location.reload()
    setTimeout(() => this.#show(page), LONGEST_OVERLAP_MS)
    page.onFrame((frame) => "error" in frame && this.#show(page))
  }

  /** @param {import("./page.js").Handle} page */
  #show(page) {
    if (mirror !== this || !this.#element.matches(".loading")) return
    for (const other of [...one("#mirror").children]) if (other !== this.#element) other.remove()
    this.#element.classList.remove("loading")
    document.body.dataset.page = place.page
    window.pmlr = page.window.pmlr
    setPage(page)
  }

  /**
   * @param {import("./wandering.js").Touch} [touch]
   * @param {string} [address] By default, the lecturer's.
   */
  leave(touch, address) {
    const query = [place.query, this.ownView?.() ?? place.view].filter(Boolean).join("&")
    wanderTo(address ?? `${ADDRESSES[place.page]}?${query}`, touch)
  }
}

/** @param {ArrayBuffer} packed */
function receive(packed) {
  const frame = unpack(packed)
  place = frame.place ?? place
  if (frame.html && frame.html !== mirror?.html) mirror = new Mirror(frame.html)
  mirror?.frames.push(packed)
  mirror?.onFrames?.()
}

onClick("#class-wander", () => (mirror ? mirror.leave() : wanderTo("learn")))
onView("lead", ({ note }) => {
  write(one("#class-note"), note)
  one("#class-note").hidden = !note
})
startBar()
startLine(receive)
