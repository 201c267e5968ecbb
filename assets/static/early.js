// Runs before anything is drawn: sets the theme, and watches the websocket that Bokeh is about to open.
{
  let stored = null
  try {
    stored = localStorage.getItem("pmlr-theme")
  } catch {
    // With storage turned off, the link and the system choose.
  }
  const linked = new URLSearchParams(location.search).get("theme")
  const usual = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light"
  const chosen = [linked, stored].find((theme) => theme === "dark" || theme === "light")
  document.documentElement.dataset.theme = chosen ?? usual

  window.socketClosed = new Promise((resolve) => {
    window.WebSocket = class extends WebSocket {
      /** @param {ConstructorParameters<typeof WebSocket>} parts */
      constructor(...parts) {
        super(...parts)
        let wasOpen = false
        this.addEventListener("open", () => {
          wasOpen = true
        })
        this.addEventListener("close", () => resolve(wasOpen))
      }
    }
  })
}
