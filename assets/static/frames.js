// The browser's end of the bridge to the server; app/frames.py describes a frame.
const ARRAYS = {uint8: Uint8Array, uint16: Uint16Array, float32: Float32Array}
let bridge = null
let requests = 0

function unpack(buffer) {
  const start = 4 + new DataView(buffer).getUint32(0, true)
  const text = new TextDecoder().decode(new Uint8Array(buffer, 4, start - 4))
  return JSON.parse(text, (key, value) => value?.$ ? new ARRAYS[value.$[0]](buffer, start + value.$[1], value.$[2]) : value)
}

export function model(name) {
  return Bokeh.documents[0].roots().find((root) => root.name == name)
}

export function view(name) {
  return Bokeh.index.get(model(name))
}

export function request(action, value = "") {
  if (bridge) bridge.request = JSON.stringify({action, value, count: ++requests})
}

export async function listen(onFrame) {
  while (!(window.Bokeh?.documents?.length && model("bridge"))) await new Promise((resume) => setTimeout(resume, 5))
  bridge = model("bridge")
  const receive = () => { if (bridge.frame.byteLength) onFrame(unpack(bridge.frame)) }
  bridge.properties.frame.change.connect(receive)
  receive()
  request("ready")
}
