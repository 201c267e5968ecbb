// The websocket between this page and its class. app/classes/line.py is the other end.
import { one, write } from "../page/dom.js"

// The page has a stand-in under the name WebSocket, until BokehJS has connected.
const NativeSocket = /** @type {typeof WebSocket} */ (WebSocket.prototype.constructor)
const SHORTEST_WAIT_MS = 250
const LONGEST_WAIT_MS = 4000
const LONGEST_SILENCE_MS = 15_000
const HEARTBEAT_MS = 20_000
const REFUSAL_MS = 8000
const LOST = "The connection to the class was lost. This page keeps trying."
const LOGGED_OUT = "Your login has ended. Reload this page to log in again."
const REFUSED =
  "The server refused this page's live connection. Its admin can allow it with: pmlr serve " +
  `--allow-websocket-origin ${location.host}. Behind a proxy, the proxy must pass websockets on.`

export const { class: code, role, ticket = "" } = one("[data-class]").dataset
export const isLecturer = role === "lecturer"
/** @type {Record<string, any>} The newest view of each activity. */
export const views = {}

const events = new EventTarget()
/** @type {Map<number, {text: string, resolve: (result: any) => void, reject: (error: Error) => void}>} */
const unanswered = new Map()
/** @type {WebSocket | null} */
let socket = null
let address = ""
let requests = 0
let failures = 0
let hasEnded = false
let silenceTimer = 0
let troubleTimer = 0
/** @type {(frame: ArrayBuffer) => void} */
let takeFrame = () => {}

/**
 * Says what is wrong, under the bar. An empty text hides it.
 * @param {string} text
 * @param {number} [milliseconds] Without these, it stays.
 */
export function sayTrouble(text, milliseconds) {
  clearTimeout(troubleTimer)
  write(one("#class-trouble"), text)
  one("#class-trouble").hidden = !text
  if (milliseconds && !hasEnded) troubleTimer = setTimeout(sayTrouble, milliseconds, "")
}

/**
 * Calls `show` with an activity's view: at once if there is one, and whenever it changes.
 * @param {string} name
 * @param {(view: any) => void} show
 */
export function onView(name, show) {
  events.addEventListener(name, () => show(views[name]))
  if (name in views) show(views[name])
}

/**
 * Resolves once the server has stored the action, however often the connection drops before that.
 * A refusal is shown under the bar, and rejects.
 * @param {string} action Such as "vote.ask".
 * @param {any} [value]
 * @returns {Promise<any>}
 */
export function ask(action, value = null) {
  const id = ++requests
  const text = JSON.stringify({ id, action, value })
  const answer = new Promise((resolve, reject) => unanswered.set(id, { text, resolve, reject }))
  answer.catch((error) => sayTrouble(error.message, REFUSAL_MS))
  transmit(text)
  return answer
}

/** @param {string} text */
function transmit(text) {
  if (socket?.readyState !== WebSocket.OPEN) return
  socket.send(text)
  // A connection can die with no sign, as when a phone changes its network.
  silenceTimer ||= setTimeout(connect, LONGEST_SILENCE_MS)
}

/** @param {string | ArrayBuffer} message */
function receive(message) {
  clearTimeout(silenceTimer)
  silenceTimer = 0
  if (typeof message !== "string") return takeFrame(message)
  const { id, result, error, views: fresh, wait, end } = JSON.parse(message)
  if (end) {
    hasEnded = true
    document.body.classList.add("class-ended")
  }
  if (wait || end) return sayTrouble(wait ?? end)
  if (failures) sayTrouble("")
  failures = 0
  if (error) unanswered.get(id)?.reject(new Error(error))
  else unanswered.get(id)?.resolve(result)
  unanswered.delete(id)
  Object.assign(views, fresh)
  for (const name of Object.keys(fresh ?? {})) events.dispatchEvent(new Event(name))
}

/** A browser does not tell why a websocket failed, but a plain request to its address does. */
async function causeOfFailure() {
  const answer = await fetch(address.replace(/^ws/, "http"), { cache: "no-store" }).catch(() => null)
  if (answer?.status === 403) return LOGGED_OUT
  return answer && answer.status < 500 && !("class" in views) ? REFUSED : LOST
}

function connect() {
  clearTimeout(silenceTimer)
  silenceTimer = 0
  if (socket) Object.assign(socket, { onmessage: null, onclose: null }).close()
  const own = new NativeSocket(address)
  socket = own
  let wasOpen = false
  own.binaryType = "arraybuffer"
  own.onopen = () => {
    wasOpen = true
    for (const { text } of unanswered.values()) transmit(text)
  }
  own.onmessage = ({ data }) => receive(data)
  own.onclose = async () => {
    if (hasEnded) return
    // The first loss is mended before it is worth a word.
    if (failures++ && !wasOpen) sayTrouble(await causeOfFailure())
    const longest = Math.min(SHORTEST_WAIT_MS * 2 ** failures, LONGEST_WAIT_MS)
    // A random wait keeps a class from coming back all at once.
    setTimeout(() => socket === own && connect(), longest * (0.5 + Math.random() / 2))
  }
}

/** @param {(frame: ArrayBuffer) => void} [onFrame] With this, the page follows the lecturer's. */
export function startLine(onFrame) {
  const query = new URLSearchParams({ code, role, t: ticket, follow: onFrame ? "1" : "" })
  address = new URL(`class/ws?${query}`, document.baseURI).href.replace(/^http/, "ws")
  takeFrame = onFrame ?? takeFrame
  connect()
  // A page that only listens would never notice a dead connection, as after a phone has slept.
  const checkPulse = () => transmit("")
  setInterval(checkPulse, HEARTBEAT_MS)
  document.addEventListener("visibilitychange", checkPulse)
  addEventListener("online", checkPulse)
}
