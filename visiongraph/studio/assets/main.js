// Joins the parts. Every control changes the text, and everything else follows from the text.
import { showControls } from "./controls.js";
import { markChoice, showDiagram } from "./diagram.js";
import { Editor } from "./editor.js";
import { offerToAdd, offerToReplace } from "./library.js";
import { ask, byId, make, newestOnly, say, showTab } from "./page.js";
import { Saving } from "./saving.js";
import { listShapes, onShapeChange } from "./shapes.js";
import { showPort, showProgress } from "./viewer.js";

const TYPING_PAUSE = 250;
let graph = null;
let problems = [];
let choice = {};
let saving, typing, polling, others;

const editor = new Editor(() => {
  saving?.showState();
  say("");
  clearTimeout(typing);
  typing = setTimeout(check, TYPING_PAUSE);
});

const check = newestOnly(async () => {
  clearTimeout(typing);
  const text = editor.text;
  const answer = await ask("check", { text });
  problems = answer.problems;
  if (text === editor.text) editor.showProblems(problems);
  document.body.classList.toggle("stale", problems.length > 0);
  if (!problems.length) {
    graph = answer;
    showDiagram(graph.diagram, (chosen) => choose(chosen, true));
    listShapes(graph.shapes);
    choose(choice);
  }
  await poll();
});

async function change(route, body) {
  const text = editor.text;
  const answer = await ask(route, { text, ...body });
  if (text !== editor.text) return change(route, body);
  editor.text = answer.text;
  await check();
  return answer;
}

// A slider sends many values. Each parameter's newest is all that counts.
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

function choose({ block, port }, byUser = false) {
  const owner = port?.replace(/^(previous\()+|\)+$/g, "").split(".")[0];
  const name = block ?? owner;
  const node = Object.hasOwn(graph.blocks, name) ? graph.blocks[name] : null;
  const exists = node ? node.ports.some((own) => port?.includes(own)) : graph.inputs.includes(owner);
  choice = { block: node ? name : undefined, port: exists ? port : node?.ports[0] };
  const ports = node?.ports ?? [];
  byId("port").hidden = ports.length < 2;
  byId("port").replaceChildren(...ports.map((own) => new Option(own, own, false, own === choice.port)));
  markChoice(choice);
  showControls(heading(node), node?.controls ?? graph.controls, setParameter);
  showPort(choice.port ?? null);
  if (byUser && node?.line) editor.goTo(node.line);
}

function heading(node) {
  if (!node) return make("div", { className: "heading" }, make("b", {}, "The graph"), make("p", {}, graph.description));
  const name = choice.block;
  const replace = (type) => change("replace", { node: name, type }).then(() => showTab("parameters"));
  const onclick = () => offerToReplace(name, replace);
  const button = !name.includes("/") && make("button", { onclick }, "Replace with…");
  const title = [make("b", {}, name), make("span", { className: "muted gap" }, node.type)];
  return make("div", { className: "heading" }, ...title, button, make("p", {}, node.summary));
}

const poll = newestOnly(async () => {
  clearTimeout(polling);
  const status = await ask("status");
  await saving.notice(status.revision);
  // A file that the graph includes or imports may have been edited.
  const stamps = String(status.others);
  if (others?.run === status.run && others.stamps !== stamps) check();
  others = { run: status.run, stamps };
  if (status.length) showProgress(status);
  showStatus(status);
  polling = setTimeout(poll, status.seconds === null ? 80 : 500);
});

function showStatus({ run, seconds, done, length, isCut, milliseconds, error, warnings, scores }) {
  const frames = `${isCut ? "the first " : ""}${length} frames`;
  const ran = Object.keys(milliseconds ?? {});
  const ended = `Ran ${ran.length} of the nodes on ${frames}, in ${seconds?.toFixed(2)} s`;
  const usual = seconds === null ? `Running: ${done} of ${frames}` : ended;
  const mistakes = `${problems.length} mistake${problems.length > 1 ? "s" : ""} in the text`;
  const line = byId("status");
  const warning = warnings?.length ? `. Warning: ${warnings[0]}` : "";
  const text = problems.length ? mistakes : (error ?? usual + warning);
  if (line.textContent !== text) line.textContent = text;
  line.title = [text, ...ran.map((name) => `${name}: ${milliseconds[name].toFixed(2)} ms a frame`)].join("\n");
  line.className = problems.length || error ? "bad" : "muted";
  line.dataset.finished = seconds === null ? "" : run;
  byId("scores").textContent = Object.entries((!problems.length && scores) || {}).map(([n, s]) => `${n} ${s.toFixed(1)}`).join("  ");
}

async function addNode(type) {
  const { node } = await change("add", { type });
  if (!problems.length) choose({ block: node }, true);
  showTab("parameters");
}

addEventListener("unhandledrejection", ({ reason }) => say(reason.message));
onShapeChange((shape) => change("shape", shape).then(() => choose({})));
byId("message").onclick = () => say("");
byId("port").onchange = ({ target }) => choose({ port: target.value });
byId("show-outputs").onclick = () => graph && choose({});
byId("theme").onclick = () => {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
};
document.querySelector("[aria-controls=library]").addEventListener("click", () => offerToAdd(addNode));

showTab("parameters");
const file = await ask("file");
editor.begin(file.text);
saving = new Saving(editor, file, settle);
check();
