// The browser's half of sliders.py. A date is its milliseconds from 1970.

function render({model, el}) {
  const make = (tag, properties) => el.appendChild(Object.assign(document.createElement(tag), properties))
  const label = make("span", {className: "wb-slider-label"})
  const range = make("input", {type: "range", min: 0, step: 1})
  const readout = make("input", {type: "text", spellcheck: false})
  const unit = make("span", {className: "wb-slider-unit"})
  const problem = make("span", {className: "wb-slider-problem", role: "alert"})
  const get = (name) => model.get(name)
  let isHeld = false, isTyped = false

  const text = (value) => get("_is_date")
    ? new Date(Math.round(value / 1000) * 1000).toISOString().slice(0, 19).replace("T", " ")
      .replace(/:00$/, "").replace(/ 00:00$/, "")
    : String(Number(value.toPrecision(digits())))
  // Enough to tell each step from the next, and at least six.
  const digits = () => Math.min(15, Math.max(6,
    2 + Math.ceil(Math.log10(Math.max(-get("min"), get("max")) / get("step")))))
  // The ticks are the ends, and the multiples of the step between them.
  const first = () => Math.floor(get("min") / get("step") + 1e-6)
  const last = () => Math.ceil(get("max") / get("step") - 1e-6)
  const valueAt = (tick) => Math.min(get("max"), Math.max(get("min"),
    Number(((first() + tick) * get("step")).toPrecision(15))))

  function show() {
    const value = get("value"), name = get("description")
    label.textContent = name
    label.title = get("_help")
    unit.textContent = get("_unit")
    problem.textContent = get("_problem")
    range.max = last() - first()
    if (!isHeld) range.value = value >= get("max") ? range.max
      : value <= get("min") ? 0 : Math.round(value / get("step")) - first()
    if (!isTyped) readout.value = text(value)
    range.title = `${text(get("min"))} to ${text(get("max"))} ${get("_unit")}`
    range.setAttribute("aria-label", name)
    range.setAttribute("aria-valuetext", `${text(value)} ${get("_unit")}`)
    readout.setAttribute("aria-label", `${name}, exact value`)
  }

  range.oninput = () => {
    isTyped = false
    model.set("value", valueAt(Number(range.value)))
    model.save_changes()
  }
  range.onpointerdown = () => { isHeld = true }
  range.onpointerup = range.onpointercancel = range.onblur = () => { isHeld = false }
  readout.oninput = () => { isTyped = true }
  readout.onchange = () => model.send({typed: readout.value})
  const taken = () => { isTyped = false, show() }
  model.on("msg:custom", taken)
  model.on("change", show)
  show()
  return () => { model.off("msg:custom", taken), model.off("change", show) }
}

export default {render}
