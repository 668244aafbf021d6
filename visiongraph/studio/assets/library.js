// The searchable list of node types: all of them to add, or those that fit into some place.
import { ask, byId, make, showTab } from "./page.js";

const search = byId("search");
let offer = { kinds: [], choose: null };

export async function offerToAdd(add, drag) {
  await load("Search, then click a type or drag it onto a wire or node", ask("types"), add, drag);
}

export async function offerToInsert(wire, insert) {
  showTab("library");
  search.focus();
  await load(`Insert before ${wire.node || "the output"}…`, ask("insertions", wire), insert);
}

export async function offerToReplace(node, replace) {
  showTab("library");
  search.focus();
  await load(`Replace ${node} with…`, ask("replacements", { node }), replace);
}

async function load(placeholder, answer, choose, drag) {
  const current = (offer = { kinds: null, choose, drag });
  Object.assign(search, { placeholder, value: "" });
  list();
  current.kinds = await answer;
  list();
}

function list() {
  const words = search.value.toLowerCase().split(/\s+/);
  const has = (text) => words.every((word) => text.toLowerCase().includes(word));
  const found = (offer.kinds ?? []).filter((kind) => has(Object.values(kind).join(" ")));
  found.sort((a, b) => has(b.type) - has(a.type));
  const rows = found.map(({ type, summary, ports }) => {
    const parts = [make("b", {}, type), make("small", {}, ports), make("span", {}, summary)];
    const handlers = { onclick: () => offer.choose(type), onpointerdown: (event) => offer.drag?.(event, type) };
    return make("li", {}, make("button", handlers, ...parts));
  });
  const none = make("li", { className: "muted" }, offer.kinds ? "Nothing fits." : "Loading…");
  byId("types").replaceChildren(...(rows.length ? rows : [none]));
}

search.oninput = list;
search.onkeydown = ({ key }) => {
  if (key === "ArrowDown") byId("types").querySelector("button")?.focus();
};
