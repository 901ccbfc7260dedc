"""A player's script in a blank page, with a model that the test joins to the Python widget."""

import json

_MOUNT = """async ([script, css, views]) => {
  const source = `${script}\nexport {sceneFrom, thrustAt}`
  window.script = await import(URL.createObjectURL(new Blob([source], {type: "text/javascript"})))
  document.head.appendChild(document.createElement("style")).textContent = css
  const widget = window.script.default()
  widget.initialize({model})
  window.removers = Array.from({length: views}, () => {
    const el = document.body.appendChild(document.createElement("div"))
    el.className = "wb-widget wb-player"
    return widget.render({model, el})
  })
}"""
_MODEL = """() => {
  const state = {}, listeners = {}, frame = window.requestAnimationFrame
  const fire = (name, value) => listeners[name]?.forEach((listener) => listener(value))
  const revived = (_, part) => part?.hex === undefined ? part
    : new DataView(Uint8Array.from(part.hex.match(/../g) ?? [], (two) => parseInt(two, 16)).buffer)
  Object.assign(window, {outbox: [], framesAsked: 0, nativeFrame: frame.bind(window)})
  window.requestAnimationFrame = (then) => (window.framesAsked++, frame(then))
  window.model = {
    get: (name) => state[name],
    set: (name, value) => { state[name] = value; fire(`change:${name}`) },
    on: (name, listener) => (listeners[name] ??= []).push(listener),
    save_changes: () => outbox.push({method: "update", state: {playing: state.playing}}),
    send: (content) => outbox.push({method: "custom", content}),
    take(text) {
      const message = JSON.parse(text, revived)
      if (message.method == "custom") return fire("msg:custom", message.content)
      Object.assign(state, message.state)
      for (const name in message.state) fire(`change:${name}`)
    },
  }
}"""


class MockPage:
    def __init__(self, page, player, views=1):
        self.page, self.player, self.faults, self._inbox = page, player, [], []
        page.on("pageerror", lambda error: self.faults.append(error.stack))
        player.send = lambda content: self._inbox.append({"method": "custom", "content": content})
        player.send_state = lambda key=None: self._inbox.append({"state": player.get_state(key)})
        page.evaluate(_MODEL)
        player.send_state(["_scene", "_cue", "playing"])
        self.exchange()
        page.evaluate(_MOUNT, [player._esm, player._css, views])
        self.exchange()

    def exchange(self):
        """Carry the messages that wait on each side to the other, and let the page draw."""
        for data in self.page.evaluate("outbox.splice(0)"):
            self.player._handle_msg({"content": {"data": data}, "buffers": []})
        while self._inbox:
            text = json.dumps(self._inbox.pop(0), default=lambda raw: {"hex": raw.hex()})
            self.page.evaluate("(text) => model.take(text)", text)
        self.page.evaluate("new Promise((done) => nativeFrame(() => nativeFrame(done)))")
