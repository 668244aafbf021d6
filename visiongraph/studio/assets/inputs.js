// A menu for each input of the chosen node, so that wiring needs no mouse.
import { make } from "./page.js";

export function inputRows(node, inputs, { fits, connect, insert }) {
  let wires;
  const rows = inputs.map(({ name, type, source, isMissing }, number) => {
    const menu = make("select", { id: `input-${number}` }, new Option("not wired", ""));
    if (source) menu.append(new Option(source, source, true, true));
    (wires ??= fits({ node })).then((all) => {
      const others = all.filter(({ input, reference }) => input === name && reference !== source);
      menu.append(...others.map(({ reference }) => new Option(reference)));
    });
    menu.onchange = () => connect({ node, input: name, reference: menu.value });
    const between = source && make("button", { onclick: () => insert({ node, input: name }) }, "Insert a node…");
    const label = make("label", { htmlFor: menu.id, className: isMissing ? "bad" : "" }, `← ${name}`);
    return make("div", { className: "control" }, label, make("span", {}, menu, make("small", { className: "gap" }, type), between));
  });
  return make("div", { className: "inputs" }, ...rows);
}
