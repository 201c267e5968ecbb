// Starts /join/CODE: the bar of the class, over a mirror of the lecturer's page.
import { startBar } from "./bar.js"
import { startLine } from "./line.js"

startBar()
startLine()
