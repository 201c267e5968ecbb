// What surrounds the plots: messages, the link, the theme, explanations and the connection.
import {recolour} from "./charts.js"
import {model, view} from "./frames.js"

const byId = (id) => document.getElementById(id)
let query = location.search.slice(1), linkedTheme = new URLSearchParams(query).get("theme"), addressTimer

export function message(kind, text) {
  if (byId(kind).hidden && !text) return
  byId(kind).firstChild.textContent = text
  byId(kind).hidden = !text
}

export function currentQuery() {
  return new URLSearchParams(query)
}

function link() {
  const parts = [query.replace(/(^|&)theme=\w*/, ""), linkedTheme && `theme=${document.documentElement.dataset.theme}`].filter(Boolean)
  return `${location.origin}${location.pathname}${parts.length ? "?" : ""}${parts.join("&")}`
}

export function setQuery(text) {
  query = text
  // Browsers refuse more than a few changes of address a second.
  clearTimeout(addressTimer)
  addressTimer = setTimeout(() => history.replaceState(null, "", link()), 120)
}

// The clipboard API needs HTTPS, which an internal host may lack; the dialog works anywhere.
export function offerText(what, text) {
  const dialog = byId("text-dialog"), area = dialog.querySelector("textarea")
  area.value = text
  dialog.showModal()
  area.select()
  const isCopied = document.execCommand("copy")
  dialog.querySelector("h2").textContent = isCopied ? `${what} is on the clipboard` : `${what}: copy it from here`
  return isCopied
}

function copyLink({target}) {
  if (!offerText("The link", link())) return
  byId("text-dialog").close()
  target.textContent = "Copied"
  setTimeout(() => { target.textContent = "Copy link" }, 1500)
}

function switchTheme() {
  const root = document.documentElement.dataset
  linkedTheme = root.theme = root.theme == "dark" ? "light" : "dark"
  try { localStorage.setItem("pmlr-theme", root.theme) } catch {}
  setQuery(query)
  recolour()
}

function placeExplanation({target, newState}) {
  if (newState != "open") return
  const {left, bottom, top} = target.previousElementSibling.getBoundingClientRect()
  const isLow = bottom > innerHeight - 170
  target.style.inset = `${isLow ? "auto" : `${bottom + 6}px`} auto ${isLow ? `${innerHeight - top + 6}px` : "auto"} ${Math.max(8, Math.min(left - 40, innerWidth - 356))}px`
}

// Bokeh's widgets sit in shadow roots, out of reach of the page's labels.
export function nameWidgets() {
  for (const root of document.querySelectorAll("[data-control] [data-root]")) {
    const {control, label} = root.closest("[data-control]").dataset, shadow = view(root.dataset.root)?.shadow_el
    for (const part of shadow?.querySelectorAll("input, select, [role=slider]") ?? []) {
      part.setAttribute("aria-label", label)
      if (part.role == "slider") part.setAttribute("aria-valuetext", model(`${control}.box`).value)
    }
    for (const button of shadow?.querySelectorAll("button") ?? []) button.ariaPressed = button.classList.contains("bk-active")
  }
}

async function whenDisconnected(wasOpen) {
  const isUp = () => fetch("health", {cache: "no-store"}).then((answer) => answer.ok, () => false)
  if (!wasOpen && await isUp()) {
    return message("connection", `The server refused this page's live connection. Its admin can allow it with: pmlr serve --allow-websocket-origin ${location.host}. Behind a proxy, the proxy must pass websockets on.`)
  }
  // Leaving the page closes the socket too, and must not be answered with a reload.
  await new Promise((resume) => setTimeout(resume, 1000))
  message("connection", "The connection was lost. This page will reload, with the same settings, when the server answers.")
  while (!await isUp()) await new Promise((resume) => setTimeout(resume, 1500))
  history.replaceState(null, "", link())
  location.reload()
}

export function startShell() {
  byId("copy-link").addEventListener("click", copyLink)
  byId("theme").addEventListener("click", switchTheme)
  for (const button of document.querySelectorAll(".message button")) button.addEventListener("click", () => message(button.parentElement.id, ""))
  for (const explanation of document.querySelectorAll(".explanation")) explanation.addEventListener("beforetoggle", placeExplanation)
  const delimiters = [{left: "$$", right: "$$", display: true}, {left: "$", right: "$", display: false}]
  for (const element of document.querySelectorAll(".tex")) renderMathInElement(element, {delimiters, throwOnError: false})
  window.socketClosed.then(whenDisconnected)
}
