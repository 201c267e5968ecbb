// How many are here, for the lecturer; and for a student, the name.
import { one, write } from "../page/dom.js"
import { ask, isLecturer, onView } from "./line.js"

/** @param {SubmitEvent} event */
function rename(event) {
  event.preventDefault()
  const close = () => one("#class-menu").hidePopover()
  ask("class.rename", one("#class-rename input").value).then(close, close)
}

export function startAttendance() {
  onView("class", ({ here, name }) => {
    if (isLecturer) write(one("#class-here"), `${here} here`)
    else write(one("#class-name"), name)
  })
  one("#class-rename")?.addEventListener("submit", rename)
}
