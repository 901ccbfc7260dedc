// What floats beside a row: its help, and its list of completions.

// Views of one widget, and copies of this script, share the page.
const uniqueId = () => `wb-${(window.workbenchIds = (window.workbenchIds ?? 0) + 1)}`

function element(tag, properties = {}, attributes = {}) {
  const made = Object.assign(document.createElement(tag), properties)
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value)
  return made
}

// A popover is in the page's top layer, where no scrolling or transformed parent can clip it.
function floating(node, place) {
  node.popover = "manual"
  node.hidden = true
  const follow = () => (node.isConnected ? place(node.getBoundingClientRect()) : hide())
  function show() {
    if (!node.isConnected) return
    if (node.hidden) {
      node.hidden = false
      node.showPopover?.()
      window.addEventListener("scroll", follow, true)
      window.addEventListener("resize", follow)
    }
    follow()
  }
  function hide() {
    if (node.hidden) return
    if (node.hidePopover && node.matches(":popover-open")) node.hidePopover()
    node.hidden = true
    window.removeEventListener("scroll", follow, true)
    window.removeEventListener("resize", follow)
  }
  return {show, hide}
}

function moveTo(node, left, top, size) {
  node.style.left = `${Math.max(2, Math.min(left, window.innerWidth - size.width - 2))}px`
  node.style.top = `${Math.max(2, Math.min(top, window.innerHeight - size.height - 2))}px`
}

// Beside the row if there is room, where it covers none of its neighbours; otherwise above it.
function helpFor(row, look) {
  const node = element("div", {className: "wb-help", id: uniqueId(), textContent: look.help},
    {role: "tooltip"})
  if (look.key) node.append(element("code", {textContent: look.key}))
  const {show, hide} = floating(node, (size) => {
    const box = row.getBoundingClientRect()
    const above = box.top - size.height - 3
    if (box.right + 8 + size.width < window.innerWidth) moveTo(node, box.right + 8, box.top, size)
    else moveTo(node, box.left, above > 0 ? above : box.bottom + 3, size)
  })
  let timer
  const close = () => (clearTimeout(timer), hide())
  const open = () => {
    window.workbenchCloseHelp?.()
    window.workbenchCloseHelp = close
    show()
  }
  row.addEventListener("pointerenter", () => (timer = setTimeout(open, 350)))
  row.addEventListener("pointerleave", close)
  row.addEventListener("focusin", open)
  row.addEventListener("focusout", close)
  row.addEventListener("input", close)
  row.addEventListener("keydown", ({key}) => ["Escape", "Enter"].includes(key) && close())
  return {node, close}
}

// The combobox pattern of WAI-ARIA. In a list of names, the last is completed.
function completing(input, look, send, commit) {
  const list = element("ul", {className: "wb-suggestions", id: uniqueId(), tabIndex: -1},
    {role: "listbox", "aria-label": look.names[0]})
  input.setAttribute("role", "combobox")
  input.setAttribute("aria-autocomplete", "list")
  input.setAttribute("aria-controls", list.id)
  input.setAttribute("aria-expanded", "false")
  const popup = floating(list, (size) => {
    const box = input.getBoundingClientRect()
    const below = box.bottom + size.height < window.innerHeight || box.top < size.height
    moveTo(list, box.left, below ? box.bottom + 1 : box.top - size.height - 1, size)
  })
  let items = [], active = -1, ask = null
  const before = () => (look.several ? input.value.match(/^(.*[,;])?/)[0] : "")

  function request() {
    activate(-1)
    ask = uniqueId() + Math.random()  // other browsers hear the reply too
    send({kind: "complete", text: input.value.slice(before().length), ask})
  }
  function close() {
    ask = null
    items = []
    activate(-1)
    popup.hide()
    input.setAttribute("aria-expanded", "false")
  }
  function activate(n) {
    active = n
    for (const [m, option] of [...list.children].entries()) option.setAttribute("aria-selected", m == n)
    if (n < 0) return input.removeAttribute("aria-activedescendant")
    input.setAttribute("aria-activedescendant", list.children[n].id)
    list.children[n].scrollIntoView({block: "nearest"})
  }
  function choose(n) {
    input.value = (before() && before() + " ") + items[n][0]
    close()
    commit()
  }
  function receive(reply) {
    if (!ask || reply.ask !== ask) return
    if (!reply.items.length) return close()
    items = reply.items
    list.replaceChildren(...items.map(([, label, facts], n) => {
      const option = element("li", {id: `${list.id}-${n}`, onclick: () => choose(n)}, {role: "option"})
      option.append(element("span", {textContent: label}), " ", element("small", {textContent: facts}))
      return option
    }))
    activate(-1)
    popup.show()
    input.setAttribute("aria-expanded", "true")
  }

  list.addEventListener("mousedown", (event) => event.preventDefault())  // the box keeps the focus
  input.addEventListener("input", request)
  input.addEventListener("blur", close)
  input.addEventListener("keydown", (event) => {
    if (event.isComposing) return
    const step = {ArrowDown: 1, ArrowUp: -1}[event.key], count = items.length
    if (step && !count) request()
    else if (step) activate(active < 0 && step < 0 ? count - 1 : (active + step + count) % count)
    else if (event.key == "Enter") active < 0 ? close() : choose(active)
    else if (event.key == "Escape") close()
    if (step) event.preventDefault()
  })
  return {list, receive, close}
}
