// A widget of one row: the picker, or a control that is laid out apart from its form.

function render({model, el}) {
  let row = null
  function draw() {
    const {look, state} = model.get("_row")
    if (!look) return
    if (row?.made != JSON.stringify(look)) {
      row?.close()
      row = makeRow(look, (message) => model.send(message))
      el.replaceChildren(row.node)
    }
    row.show(state)
  }
  return follow(model, el, ["_row"], draw, () => (row ? [row] : []))
}

export default {render}
