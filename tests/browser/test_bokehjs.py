"""After an upgrade of Bokeh, this tells which of the hooks in `page/bokeh.js` has gone."""

_BROKEN = """async () => {
    const hooks = await import("./assets/page/bokeh.js")
    const tries = {
        model: () => hooks.model("scale.slider").end > 0,
        shadowOf: () => hooks.shadowOf("scale.slider").querySelector("[role=slider]"),
        onceDrawn: () => hooks.onceDrawn(() => {}) ?? true,
        onChange: () => {
            let isCalled = false
            hooks.onChange(hooks.model("scale.box"), "placeholder", () => { isCalled = true })
            hooks.model("scale.box").placeholder = "changed"
            return isCalled
        },
    }
    return Object.keys(tries).filter((name) => { try { return !tries[name]() } catch { return true } })
}"""


def test_bokehjs_still_offers_what_the_pages_use(visit):
    broken = visit().page.evaluate(_BROKEN)
    assert not broken, f"The hooks {broken} no longer work; mend assets/static/page/bokeh.js."
