// The browser's half of mission_form.py. A folded row is made only when it is first seen.

// Nodes that are in place are left alone, since moving one takes its focus away.
function arrange(parent, nodes) {
  for (const child of [...parent.children]) if (!nodes.includes(child)) child.remove()
  for (const [n, node] of nodes.entries()) {
    if (parent.children[n] != node) parent.insertBefore(node, parent.children[n] ?? null)
  }
}

function render({model, el}) {
  const rows = new Map(), parts = new Map()
  const grid = element("div", {className: "wb-sections"}), alert = element("div", {}, {role: "alert"})
  let awaited = null  // moves the focus, once the entry that was added or removed has been drawn
  el.append(grid)

  function send(key, message) {
    const known = new Set(Object.keys(model.get("_looks")))
    const focus = (id) => rows.get(id)?.node.querySelector("input, select, button").focus()
    if (message.kind == "add") {
      awaited = (ids) => focus(ids.find((id) => !known.has(id) && id.startsWith(`${key}[`) && !id.endsWith("]")))
    } else if (message.kind == "remove") awaited = () => focus(key.replace(/\[\d+\]$/, ""))
    model.send({...message, key})
  }

  function rowNode(id) {
    const look = model.get("_looks")[id]
    if (!look) return element("h3", {textContent: id.slice(1)})
    if (rows.get(id)?.made != JSON.stringify(look)) {
      rows.get(id)?.close()
      rows.set(id, makeRow(look, (message) => send(id, message)))
    }
    rows.get(id).show(model.get("_state").rows[id] ?? {})
    return rows.get(id).node
  }

  function makePart(heading) {
    const part = {open: false, peeping: new Set(), node: element("section")}
    part.title = element("h2", {textContent: heading})
    part.count = element("small")
    part.fold = element("button", {type: "button", className: "wb-fold"})
    part.fold.append(element("span", {textContent: "More keys"}), " ", part.count)
    part.fold.onclick = () => {
      part.open = !part.open
      part.peeping.clear()
      draw()
    }
    return part
  }

  // A folded row with an error peeps out, and stays while it is mended.
  function sectionNode({heading, shown, folded}) {
    const name = `${!shown.length && !heading}${heading}`, states = model.get("_state").rows
    if (!parts.has(name)) parts.set(name, makePart(heading))
    const part = parts.get(name)
    for (const id of folded) if (states[id]?.error) part.peeping.add(id)
    const seen = folded.filter((id) => part.open || part.peeping.has(id))
    const given = folded.filter((id) => states[id]?.given && !seen.includes(id)).length
    part.count.textContent = given ? `${given} given` : ""
    part.fold.setAttribute("aria-expanded", part.open)
    arrange(part.node, [...(heading ? [part.title] : []), ...shown.map(rowNode),
      ...(folded.length ? [part.fold] : []), ...seen.map(rowNode)])
    return part.node
  }

  function draw() {
    const {sections = [], error} = model.get("_state"), looks = model.get("_looks")
    for (const [id, row] of rows) if (!(id in looks)) row.close(), rows.delete(id)
    arrange(grid, sections.map(sectionNode))
    showAlert(alert, error, (made) => el.prepend(made))
  }

  function refocus() {
    draw()
    awaited?.(Object.keys(model.get("_looks")))
    awaited = null
  }

  const unfollow = follow(model, el, ["_state"], draw, () => rows.values())
  model.on("change:_looks", refocus)
  return () => (unfollow(), model.off("change:_looks", refocus))
}

export default {render}
