// Starts the activities in the bar of a class, over one of the four pages or over a follower's mirror.
import { one } from "../page/dom.js"
import { startAttendance } from "./attendance.js"
import { startHomework } from "./homework.js"
import { onPage, page } from "./page.js"
import { startPool } from "./pool/panel.js"
import { startVoting } from "./voting/main.js"

/** The page's words and settings end above the panels that lie over them. */
function makeRoomForPanels() {
  const panels = one("#class-panels")
  const height =
    getComputedStyle(panels).position === "fixed" && panels.offsetHeight ? panels.offsetHeight + 8 : 0
  page?.document.body.style.setProperty("--panels", `${height}px`)
}

export function startBar() {
  new ResizeObserver(makeRoomForPanels).observe(one("#class-panels"))
  onPage(makeRoomForPanels)
  startAttendance()
  startVoting()
  startPool()
  startHomework()
}
