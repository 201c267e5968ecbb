// Starts the Explore page.
import { one, write } from "../page/dom.js"
import { showFrames } from "../page/start.js"
import { startPluginCards } from "./plugin_cards.js"

await showFrames({ heading: (text) => write(one("#made-from"), text), ...startPluginCards() })
