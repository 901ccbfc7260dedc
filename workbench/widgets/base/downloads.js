// The browser's half of downloads.py.

function render({model, el}) {
  const view = Math.random()
  for (const label of model.get("_labels")) {
    const button = document.createElement("button")
    button.className = "jupyter-button"
    button.textContent = label
    if (model.get("_purpose")) button.ariaLabel = button.title = `${model.get("_purpose")} ${label}`
    button.onclick = () => {
      el.ariaBusy = "true"
      model.send({label, view})
    }
    el.append(button)
  }
  const save = (message, buffers) => {
    if (message.view != view) return
    el.ariaBusy = "false"
    if (!message.name) return
    const link = document.createElement("a")
    link.href = URL.createObjectURL(new Blob(buffers))
    link.download = message.name
    link.click()
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
  }
  model.on("msg:custom", save)
  return () => model.off("msg:custom", save)
}

export default {render}
