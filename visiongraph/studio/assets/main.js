// Joins the parts. Every control changes the text, and everything else follows from the text.
import { showControls } from "./controls.js";
import { markChoice, showDiagram } from "./diagram.js";
import { allowWiring, dragType } from "./dragging.js";
import { Editor } from "./editor.js";
import { listMistakes } from "./explaining.js";
import { showInherited } from "./inherited.js";
import { inputRows } from "./inputs.js";
import { offerToAdd, offerToInsert, offerToReplace } from "./library.js";
import { ask, byId, isTypedInto, make, newestOnly, say, showTab } from "./page.js";
import { Saving } from "./saving.js";
import { listShapes, onShapeChange } from "./shapes.js";
import { showStatus } from "./status.js";
import { showPort, showProgress } from "./viewer.js";

const TYPING_PAUSE = 250;
let graph = null;
let problems = [];
let choice = {};
// The parts whose nodes are drawn, or true for all.
let opened = false;
let saving, typing, polling;

const editor = new Editor(() => {
  saving?.showState();
  say("");
  clearTimeout(typing);
  typing = setTimeout(check, TYPING_PAUSE);
});

const check = newestOnly(async () => {
  clearTimeout(typing);
  const text = editor.text;
  const answer = await ask("check", { text, opened });
  problems = answer.problems;
  if (text === editor.text) editor.showProblems(problems);
  byId("stage").classList.toggle("stale", problems.length > 0);
  byId("diagram").classList.toggle("stale", !answer.diagram);
  if (answer.diagram) {
    graph = answer;
    showDiagram(graph, (chosen) => choose(chosen, true));
    showInherited(graph.inherited, (block) => choose({ block }), (node, typed) => change("override", { node, typed }));
    listShapes(graph.shapes);
    choose(choice);
  }
  showOffers(answer, text);
  await poll();
});

async function change(route, body) {
  const text = editor.text;
  const answer = await ask(route, { text, ...body });
  if (text !== editor.text) return change(route, body);
  editor.replaceText(answer.text, { alone: route !== "set" });
  await check();
  return answer;
}

// A slider sends many values, and only the newest for each parameter counts.
const unsent = new Map();
const send = newestOnly(async () => {
  for (const [name, body] of unsent) unsent.delete(name), await change("set", body);
});
const setParameter = (keys, value) => (unsent.set(String(keys), { keys, value }), send());

// A value that is still being typed into a control counts too.
function settle() {
  if (document.activeElement.dataset.typing) document.activeElement.onchange();
  return send();
}

const actions = {
  fits: (question) => ask("fits", { text: editor.text, ...question }),
  connect: ({ node, input, reference }) => change("connect", { node, input, source: reference }),
  insert: (wire) => offerToInsert(wire, (type) => actions.add(type, wire)),
  add: async (type, wire) => show((await change("add", { type, ...wire })).node),
  replace: (node, type) => change("replace", { node, type }).then(() => show(node)),
};

function show(block) {
  choose({ block }, true);
  showTab("parameters");
}

function open(parts) {
  opened = parts;
  byId("open-subgraphs").ariaPressed = Boolean(parts);
  check();
}

function choose({ block, port, wire }, byUser = false) {
  const owner = port?.replace(/^(previous\()+|\)+$/g, "").split(".")[0];
  const name = block ?? owner;
  const node = Object.hasOwn(graph.blocks, name) ? graph.blocks[name] : null;
  const exists = node ? node.ports.some((output) => port?.includes(output)) : graph.inputs.includes(owner);
  choice = { block: node ? name : undefined, port: exists ? port : node?.ports[0], wire };
  const ports = node?.ports ?? [];
  byId("port").hidden = ports.length < 2;
  byId("port").replaceChildren(...ports.map((output) => new Option(output, output, false, output === choice.port)));
  byId("delete").disabled = !wire && !node;
  markChoice(choice);
  const key = JSON.stringify([name, node && { ...node, controls: null, line: null }, wire, graph.description, graph.unused, Object.keys(graph.blocks)]);
  showControls(key, () => heading(node), node?.controls ?? graph.controls, setParameter);
  showPort(choice.port ?? null, { isRunning: !problems.length });
  if (byUser && node?.line) editor.goTo(node.line);
  if (byUser && node) showTab("parameters", { unless: "value" });
}

function heading(node) {
  const { block: name, wire } = choice;
  const button = (label, onclick) => make("button", { onclick }, label);
  const insert = wire && button("Insert a node into this wire…", () => actions.insert(wire));
  if (!node) return make("div", { className: "heading" }, make("b", { className: "gap" }, "The graph"), insert, make("p", {}, graph.description));
  const replace = !wire && button("Replace with…", () => offerToReplace(name, (type) => actions.replace(name, type)));
  const inside = node.isPart && !wire && button("Open", () => open(opened === true || [...(opened || []), name]));
  const input = graph.outputs.includes("tracks") || !node.givesTracks ? name : "tracks";
  const output = !wire && graph.unused.includes(name) && button("Make it an output", () => actions.connect({ node: "", input, reference: choice.port }));
  const title = [make("b", {}, name), make("span", { className: "muted gap" }, node.type)];
  const top = make("div", { className: "heading" }, ...title, insert, output, inside, replace, make("p", {}, node.summary));
  return make("div", {}, top, inputRows(name, node.inputs, actions));
}

function deleteChoice() {
  const { wire, block } = choice;
  choice = {};
  return wire ? actions.connect(wire) : change("remove", { nodes: [block] });
}

// Show the one-click fixes for the current graph.
async function showOffers({ diagram, unused, doubts }, text) {
  const offer = (words, label, onclick) => make("div", { className: "bar" }, make("span", {}, words), make("button", { onclick }, label));
  const offers = byId("offers");
  offers.replaceChildren();
  if (diagram && !problems.length && unused.length) {
    const onclick = () => change("remove", { nodes: unused });
    offers.append(offer(`Nothing uses ${unused.join(", ")}.`, unused.length > 1 ? "Remove them" : "Remove it", onclick));
  }
  const mend = diagram && (problems.length || doubts.length) && (await ask("mend", { text }));
  if (mend && text === editor.text && !offers.querySelector(".mend")) {
    const row = offer(`${doubts[0] ?? ""} To mend it: ${mend.words}.`, "Mend it", () => change("mend", {}));
    offers.appendChild(row).classList.add("mend");
  }
}

const poll = newestOnly(async () => {
  clearTimeout(polling);
  const status = await ask("status");
  await saving.notice(status.revision);
  // A file that the graph includes or imports has been edited.
  if (status.isStale) check();
  if (status.length) showProgress(status);
  showStatus(status, problems);
  listMistakes(status);
  polling = setTimeout(poll, status.seconds === null ? 80 : 500);
});

addEventListener("unhandledrejection", ({ reason }) => say(reason.message));
addEventListener("keydown", ({ key, target }) => {
  if ((key === "Delete" || key === "Backspace") && !isTypedInto(target)) byId("delete").click();
});
allowWiring(actions.fits, actions.connect);
onShapeChange((shape) => change("shape", shape).then(() => choose({})));
byId("delete").onclick = deleteChoice;
byId("message").onclick = () => say("");
byId("port").onchange = ({ target }) => choose({ port: target.value });
byId("show-outputs").onclick = () => graph && choose({});
byId("open-subgraphs").onclick = () => open(!opened);
byId("theme").onclick = () => {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
};
document.querySelector("[aria-controls=library]").addEventListener("click", () => {
  offerToAdd(actions.add, (event, type) => dragType(event, type, actions));
});

showTab("parameters");
const file = await ask("file");
editor.begin(file.text);
saving = new Saving(editor, file, settle);
check();
