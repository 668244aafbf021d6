// Under a variant's text, the nodes that it inherits. A change to one becomes an override.
import { byId, make } from "./page.js";

let shown = null;

export function showInherited(inherited, choose, override) {
  byId("inherited").hidden = !inherited;
  if (!inherited || shown === JSON.stringify(inherited)) return;
  shown = JSON.stringify(inherited);
  byId("inherited").firstElementChild.textContent = `Inherited from ${inherited.from}. Change a line to override it.`;
  const rows = Object.entries(inherited.nodes).map(([name, line]) => {
    const field = make("textarea", { value: line, rows: 1, spellcheck: false, ariaLabel: `Inherited node ${name}` });
    field.onfocus = () => choose(name);
    field.onchange = () => override(name, field.value);
    field.onkeydown = (event) => {
      if (event.key === "Escape") field.value = line;
      if (event.key === "Escape" || event.key === "Enter") event.preventDefault(), field.blur();
    };
    return make("label", {}, make("b", {}, `${name}:`), field);
  });
  byId("inherited-nodes").replaceChildren(...rows);
}
