// Starts the Events page.
import { showFrames } from "../page/start.js"
import { showFetching, startFetching } from "./fetch_button.js"
import { showHandedIn, showQueue, showTimeline, showVerdict, startVerdict } from "./verdict.js"

startVerdict()
startFetching()
await showFrames({
  verdict: showVerdict,
  timeline: showTimeline,
  queue: showQueue,
  handed_in: showHandedIn,
  fetching: showFetching,
})
