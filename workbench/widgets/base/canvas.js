// The browser's half of canvas.py.

// The first canvas on a page fetches Bokeh from the kernel; the others wait for it.
function library(model) {
  if (window.Bokeh?.Widgets) return Promise.resolve()
  const loaded = () => window.Bokeh?.Widgets
  return new Promise((resolve) => {
    const take = (message, buffers) => {
      if (message.kind != "library" || loaded()) return
      const script = document.createElement("script")
      script.textContent = new TextDecoder().decode(buffers[0])
      document.head.append(script)
      script.remove()
    }
    const check = () => {
      if (loaded()) return model.off("msg:custom", take), resolve()
      // The canvas that asked first may have been closed before its answer came.
      if (!(Date.now() - window.workbenchAskedForBokeh < 5000) && !asked) {
        window.workbenchAskedForBokeh = Date.now()
        asked = true
        model.send({kind: "library"})
      }
      setTimeout(check, 20)
    }
    let asked = false
    model.on("msg:custom", take)
    check()
  })
}

function render({model, el}) {
  let plot = null, holder = null, gone = false
  let queue = library(model).then(() => gone || model.send({kind: "shown"}))

  function clear() {
    if (plot) for (const root of plot.roots()) window.Bokeh.index.find_one(root)?.remove()
    holder?.remove()
    plot = null
    holder = document.createElement("div")
    holder.style.cssText = "position: absolute; inset: 0"
    el.append(holder)
  }

  async function draw({text, tappable}) {
    clear()
    plot = window.Bokeh.require("document").Document.from_json(JSON.parse(text))
    const {Tap} = window.Bokeh.require("core/bokeh_events")
    tappable.forEach((id, panel) =>
      plot.get_model_by_id(id).on_event(Tap, ({x, y}) => model.send({kind: "tap", panel, x, y})))
    await window.Bokeh.require("embed/standalone").add_document_standalone(plot, holder)
  }

  async function take(message) {
    if (gone) return
    try {
      if (message.kind == "plot") await draw(message)
      else if (message.kind == "patch") plot?.apply_json_patch(JSON.parse(message.text))
      else {
        clear()
        holder.role = "alert"
        holder.textContent = message.text
      }
    } finally {
      setTimeout(() => gone || model.send({kind: "drawn"}))
    }
  }

  const receive = (message) => {
    if (message.kind != "library") queue = queue.then(() => take(message)).catch(console.error)
  }
  model.on("msg:custom", receive)
  return () => {
    gone = true
    model.off("msg:custom", receive)
    queue.then(clear)
  }
}

export default {render}
