// A style sheet shows nothing. It also keeps JupyterLab from taking the keys that are typed at a
// widget's button or list as commands: "dd" would delete the cell.

function keepKey({target, ctrlKey, metaKey}) {
  if (target.closest?.(".wb-widget"))
    target.toggleAttribute("data-lm-suppress-shortcuts", !ctrlKey && !metaKey)
}

function render({el}) {
  el.style.display = "none"
  if (!window.workbenchKeepsKeys) window.addEventListener("keydown", keepKey, true)
  window.workbenchKeepsKeys = true
}

export default {render}
