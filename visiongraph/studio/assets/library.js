// The searchable list of node types: all of them to add, or those that fit to replace a node.
import { ask, byId, make, showTab } from "./page.js";

const search = byId("search");
let offer = { kinds: [], choose: null };

export async function offerToAdd(add) {
  await load("Search the node types, to add one", ask("types"), add);
}

export async function offerToReplace(node, replace) {
  showTab("library");
  search.focus();
  await load(`Replace ${node} with…`, ask("replacements", { node }), replace);
}

async function load(placeholder, answer, choose) {
  const own = (offer = { kinds: null, choose });
  Object.assign(search, { placeholder, value: "" });
  list();
  own.kinds = await answer;
  list();
}

function list() {
  const words = search.value.toLowerCase().split(/\s+/);
  const has = (text) => words.every((word) => text.toLowerCase().includes(word));
  const found = (offer.kinds ?? []).filter((kind) => has(Object.values(kind).join(" ")));
  found.sort((a, b) => has(b.type) - has(a.type));
  const rows = found.map(({ type, summary, ports }) => {
    const parts = [make("b", {}, type), make("small", {}, ports), make("span", {}, summary)];
    return make("li", {}, make("button", { onclick: () => offer.choose(type) }, ...parts));
  });
  const none = make("li", { className: "muted" }, offer.kinds ? "Nothing fits." : "Loading…");
  byId("types").replaceChildren(...(rows.length ? rows : [none]));
}

search.oninput = list;
search.onkeydown = ({ key }) => {
  if (key === "ArrowDown") byId("types").querySelector("button")?.focus();
};
