// Runs before anything is drawn: sets the theme, and watches the websocket that Bokeh is about to open.
{
  let stored = null
  try { stored = localStorage.getItem("pmlr-theme") } catch {}
  const linked = new URLSearchParams(location.search).get("theme")
  const usual = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light"
  document.documentElement.dataset.theme = [linked, stored, usual].find((theme) => theme == "dark" || theme == "light")

  // Resolves, when the socket closes, with whether it was ever open.
  window.socketClosed = new Promise((resolve) => {
    window.WebSocket = class extends WebSocket {
      constructor(...parts) {
        super(...parts)
        let wasOpen = false
        this.addEventListener("open", () => { wasOpen = true })
        this.addEventListener("close", () => resolve(wasOpen))
      }
    }
  })
}
