// Starts the activities in the bar of a class, over one of the four pages or over a follower's mirror.
import { startAttendance } from "./attendance.js"
import { startHomework } from "./homework.js"
import { startVoting } from "./voting/main.js"

export function startBar() {
  startAttendance()
  startVoting()
  startHomework()
}
