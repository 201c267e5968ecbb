// Starts the bar of a class over one of the four pages: the lecturer's, or that of a student who has left her.
import { startBar } from "./bar.js"
import { handle } from "./handle.js"
import { startLeading } from "./leading.js"
import { isLecturer, startLine } from "./line.js"
import { setPage } from "./page.js"
import { repeatTouch } from "./wandering.js"

setPage(handle)
startBar()
if (isLecturer) startLeading()
repeatTouch()
startLine()
