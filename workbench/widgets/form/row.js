// One key of a form: its label, its boxes and its error. rows.py says what `look` holds.

// One box, which sends its text on Enter or blur. Text that is being typed is never overwritten.
function textBox(look, n, send) {
  const node = element(look.box, {placeholder: look.hints[n], spellcheck: false, autocomplete: "off"})
  let told = "", sent = ""
  function commit() {
    if (node.value != sent) send({kind: "edit", box: n, text: (sent = node.value)})
  }
  const completer = look.completes ? completing(node, look, send, commit) : null
  node.addEventListener("blur", commit)
  node.addEventListener("keydown", (event) => {
    const isLine = look.box == "textarea" && !event.ctrlKey && !event.metaKey
    if (event.key == "Enter" && !event.isComposing && !isLine) commit()
  })
  function show(text) {
    if (text == told) return
    const typing = node.value != sent
    told = sent = text
    if (!typing && node.value != text) node.value = text
    if (look.box == "textarea") node.rows = Math.min(Math.max(text.split("\n").length, 2), 14)
  }
  return {node, show, completer}
}

function selectBox(look, n, send) {
  const node = element("select", {onchange: () => send({kind: "edit", text: node.value})})
  node.append(...look.options.map(([value, label]) => new Option(label, value)))
  const other = new Option()  // a wrong value, or a preset that has been changed
  let told = null
  function show(text) {
    if (text === told) return
    told = other.value = other.textContent = text
    if (look.options.some(([value]) => value == text)) other.remove()
    else node.append(other)
    node.value = text
    node.classList.toggle("wb-empty", !text)
  }
  return {node, show}
}

function checkBox(look, n, send) {
  const onchange = () => send({kind: "edit", text: `${node.checked}`})
  const node = element("input", {type: "checkbox", onchange})
  return {node, show: (text) => (node.checked = text == "true")}
}

function button(look, n, send) {
  const textContent = look.box == "add" ? `Add a ${look.entry}` : "Remove"
  const onclick = () => send({kind: look.box})
  const name = look.box == "add" ? textContent : `Remove ${look.label}`
  return {node: element("button", {type: "button", textContent, onclick}, {"aria-label": name}), show() {}}
}

const BOXES = {input: textBox, textarea: textBox, select: selectBox, checkbox: checkBox,
  add: button, remove: button}

// The alert is in the page only while there is something to say.
function showAlert(alert, text, put) {
  if (!text) return alert.remove()
  if (alert.textContent != text) alert.textContent = text
  if (!alert.parentNode) put(alert)
}

function makeRow(look, send) {
  const node = element("div", {className: `wb-row wb-row-${look.box} ${look.className ?? ""}`})
  const boxes = look.names.map((_, n) => BOXES[look.box](look, n, send))
  const help = helpFor(node, look), completer = boxes[0].completer
  const alert = element("div", {id: uniqueId()}, {role: "alert"})
  for (const [n, box] of boxes.entries()) {
    box.node.id = uniqueId()
    if (box.node.tagName != "BUTTON") box.node.setAttribute("aria-label", look.names[n])
  }
  const isButton = boxes[0].node.tagName == "BUTTON"
  const label = element(isButton ? "span" : "label", {className: "wb-label", textContent: look.label})
  label.htmlFor = boxes[0].node.id
  node.append(label, ...boxes.map((box) => box.node), help.node, ...(completer ? [completer.list] : []))

  function show({texts = [], error = "", off = false, disabled = false}) {
    for (const [n, box] of boxes.entries()) {
      box.show(texts[n] ?? "")
      box.node.disabled = disabled
      box.node.setAttribute("aria-invalid", !!error)
      box.node.setAttribute("aria-describedby", error ? `${alert.id} ${help.node.id}` : help.node.id)
    }
    node.classList.toggle("wb-off", off)
    showAlert(alert, error, (made) => node.append(made))
  }
  const close = () => (help.close(), completer?.close())
  return {node, show, close, receive: (reply) => completer?.receive(reply), made: JSON.stringify(look)}
}

// Follow a model until its view is removed.
function follow(model, el, traits, draw, rows) {
  // JupyterLab would take keys as commands, and "d d" deletes the cell. It asks the focused element.
  const keepKeys = ({target}) => (target.dataset.lmSuppressShortcuts = "true")
  el.addEventListener("focusin", keepKeys)
  const receive = (reply) => [...rows()].forEach((row) => row.receive(reply))
  for (const trait of traits) model.on(`change:${trait}`, draw)
  model.on("msg:custom", receive)
  draw()
  return () => {
    for (const trait of traits) model.off(`change:${trait}`, draw)
    model.off("msg:custom", receive)
    for (const row of rows()) row.close()
  }
}
