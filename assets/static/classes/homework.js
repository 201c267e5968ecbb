// The bar's link to the homework, which tells a student how much of it is done.
import { one, write } from "../page/dom.js"
import { isLecturer, onView } from "./line.js"

export function startHomework() {
  if (isLecturer) return
  onView("homework", ({ is_set: isSet, due, done }) => {
    one("#homework-link").hidden = !isSet
    write(one("#homework-link span"), due ? ` ${done}/${due}` : "")
  })
}
