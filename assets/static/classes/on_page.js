// Starts the bar of a class over one of the four pages: the lecturer's, or that of a student who has left her.
import { startBar } from "./bar.js"
import { startLine } from "./line.js"

startBar()
startLine()
