// Starts /class, which counts the students as they join.
import { all, one } from "../page/dom.js"

for (const form of all("[data-confirm]")) {
  form.addEventListener("submit", (/** @type {Event} */ event) => {
    if (!confirm(form.dataset.confirm)) event.preventDefault()
  })
}
if (one("[data-class]")) {
  const [{ startAttendance }, { startLine }] = await Promise.all([
    import("./attendance.js"),
    import("./line.js"),
  ])
  startAttendance()
  startLine()
}
