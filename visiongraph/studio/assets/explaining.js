// The list of mistakes, and the explanation of a mistake or of any track on the frame.
import { ask, byId, make, newestOnly, showTab } from "./page.js";
import { explain, onView } from "./viewer.js";

const panel = byId("explain");
let focus = { tracks: [] };
let view = {};
let listedFor;

function look(newFocus, turn) {
  focus = newFocus;
  explain(focus, turn);
  showTab("explain");
}

function lookAtTrack(id) {
  byId("clues").replaceChildren();
  look({ tracks: id === undefined ? [] : [id] });
}

async function openMistake({ words, ...mistake }) {
  const clues = await ask("clues", { mistake });
  const buttons = clues.map(({ title, at, turn, tracks, box }) => {
    const button = make("button", { onclick: () => look({ tracks, box }, turn) }, `Frame ${at + 1}: ${title}`);
    button.dataset.index = at;
    return button;
  });
  byId("clues").replaceChildren(make("b", {}, `${mistake.kind}: ${words}`), ...buttons);
  buttons[0].click();
}

export const listMistakes = newestOnly(async ({ run, scores, isLabelled }) => {
  byId("show-labels").hidden = document.querySelector("[aria-controls=mistakes]").hidden = !isLabelled;
  const key = scores ? run : null;
  if (key === listedFor) return;
  listedFor = key;
  // The clues were those of an earlier run.
  byId("clues").replaceChildren();
  const { listed, all } = scores ? await ask("mistakes") : { listed: [] };
  const rows = listed.map((mistake) => {
    const cells = [make("small", {}, `frame ${mistake.first + 1}`), make("b", {}, mistake.kind), mistake.words];
    return make("li", {}, make("button", { onclick: () => openMistake(mistake) }, ...cells));
  });
  const count = `${listed.length < all ? `${listed.length} of ` : ""}${all}`;
  const note = scores ? `Mistakes: ${count}. Switches come first, then the longest.` : "The mistakes are listed once a run has given tracks.";
  byId("mistakes").replaceChildren(make("p", { className: "muted" }, note), make("ul", {}, ...rows));
});

function showLabels() {
  const isWanted = byId("show-labels").ariaPressed === "true";
  const boxes = ((isWanted && view.labels) || []).map(([id, box]) => {
    const [x1, y1, x2, y2] = box.map((value, n) => (100 * value) / view.size[n % 2]);
    const mark = make("span", {}, `L${id}`);
    mark.style.inset = `${y1}% ${100 - x2}% ${100 - y2}% ${x1}%`;
    return mark;
  });
  byId("labels").replaceChildren(...boxes);
}

onView((newView) => {
  view = newView;
  showLabels();
  if (view.explanation === undefined) return;
  byId("explanation").textContent = view.explanation;
  for (const button of byId("clues").querySelectorAll("button")) button.ariaPressed = button.dataset.index === String(view.index);
  const ids = [...new Set([...(view.ids ?? []), ...focus.tracks])];
  const several = focus.tracks.length > 1 || focus.box ? [new Option("of the mistake", "", true, true)] : [];
  const options = ids.map((id) => new Option(id, id, false, !several.length && id === focus.tracks[0]));
  byId("explained").replaceChildren(...several, new Option("all", "all"), ...options);
});

// Of the boxes under the pointer, the smallest is meant.
byId("picture").onclick = ({ offsetX, offsetY, target }) => {
  // An explanation's picture is zoomed, so a click first goes back to the whole frame.
  if (!view.tracks) return view.explanation && lookAtTrack();
  const [x, y] = [(offsetX / target.width) * view.size[0], (offsetY / target.height) * view.size[1]];
  const area = ([, [x1, y1, x2, y2]]) => (x2 - x1) * (y2 - y1);
  const under = view.tracks.filter(([, [x1, y1, x2, y2]]) => x1 <= x && x <= x2 && y1 <= y && y <= y2);
  if (under.length) lookAtTrack(under.sort((a, b) => area(a) - area(b))[0][0]);
};
byId("explained").onchange = ({ target }) => lookAtTrack(target.value === "all" ? undefined : Number(target.value));
byId("show-labels").onclick = ({ target }) => ((target.ariaPressed = target.ariaPressed !== "true"), showLabels());
// Lines and zones are drawn on the whole frame.
for (const kind of ["lines", "zones"]) byId(`draw-${kind}`).addEventListener("click", () => panel.hidden || showTab("shapes"));
// The frame shows the explanation for as long as its tab is open.
new MutationObserver(() => explain(panel.hidden ? null : focus)).observe(panel, { attributeFilter: ["hidden"] });
