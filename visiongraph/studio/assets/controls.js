// A control for each parameter of the chosen node, or of the graph.
import { byId, make } from "./page.js";

let shown = { shape: null, updates: [] };
// Each parameter's value when it was first shown, for its reset button.
const opening = new Map();

export function showControls(key, heading, controls, set) {
  // Controls that stay are kept, since one of them may be under the user's hand.
  const shape = JSON.stringify([key, controls.map((c) => [c.name, c.kind, c.keys])]);
  if (shape !== shown.shape) {
    const rows = controls.map((control, number) => row(control, `control-${number}`, set));
    shown = { shape, updates: rows.map(({ update }) => update) };
    const none = !rows.length && make("p", { className: "muted" }, "There are no parameters here.");
    const focused = byId("parameters").contains(document.activeElement) && document.activeElement.id;
    byId("parameters").replaceChildren(heading(), ...rows.map(({ element }) => element), none || "");
    if (focused) byId(focused)?.focus();
  }
  controls.forEach((control, number) => shown.updates[number](control));
}

function row(control, id, set) {
  const send = (text) => set(control.keys, text);
  const field = fieldFor(control, send);
  const slider = control.kind === "slider" && make("input", { type: "range", ariaLabel: `${control.name} slider` });
  if (slider) slider.oninput = () => send((field.value = slider.value));
  if (!opening.has(String(control.keys))) opening.set(String(control.keys), control.text);
  const first = opening.get(String(control.keys));
  const reset = make("button", { className: "reset", title: `Back to ${first}` }, "↺");
  reset.ariaLabel = `Reset ${control.name}`;
  reset.onclick = () => send(first);
  const usual = control.default ? `; the node's default is ${control.default}` : "";
  const help = control.allowed && `${control.doc} (${control.allowed}${usual})`;
  const parts = [slider, Object.assign(field, { id }), reset];
  const suggestions = (control.suggestions ?? []).map((name) => make("button", { onclick: () => send(name) }, name));
  const element = make(
    "div",
    { className: "control" },
    make("label", { htmlFor: id }, control.name),
    make("span", {}, ...parts),
    make("small", {}, help),
    suggestions.length && make("small", {}, "Use ", ...suggestions),
  );
  const update = ({ text, min, max, step }) => {
    reset.style.visibility = text === first ? "hidden" : "";
    if ([field, slider].some((input) => input && input.matches(":active"))) return;
    if (field !== document.activeElement || !field.dataset.typing) {
      Object.assign(field, { value: text, checked: text === "true" });
    }
    if (slider) Object.assign(slider, { min, max, step, value: text });
  };
  return { element, update };
}

function fieldFor({ kind, choices }, send) {
  if (kind === "switch") {
    return make("input", { type: "checkbox", onchange: ({ target }) => send(String(target.checked)) });
  }
  const options = (choices ?? []).map((choice) => make("option", {}, choice));
  const field = make(kind === "choice" ? "select" : "input", { className: kind }, ...options);
  field.oninput = () => (field.dataset.typing = "yes");
  field.onchange = () => (delete field.dataset.typing, send(field.value));
  return field;
}
