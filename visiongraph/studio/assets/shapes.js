// Lines and zones, drawn on the frame in fractions of its size.
import { byId, make } from "./page.js";

const sketch = byId("sketch");
const HINTS = {
  lines: "Drag a line, or click its two ends.",
  zones: "Drag a box, or click the corners and then the first again.",
};
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
let state = { kind: null, points: [], at: [0.5, 0.5] };
let change = null;

export function onShapeChange(callback) {
  change = callback;
}

export function listShapes(shapes) {
  const rows = Object.entries(shapes).flatMap(([kind, named]) =>
    Object.entries(named).map(([name, points]) => {
      const remove = make("button", { onclick: () => change({ kind, name }) }, "Remove");
      remove.ariaLabel = `Remove ${name}`;
      const cells = [make("b", {}, name), make("small", { className: "gap" }, JSON.stringify(points))];
      return make("div", { className: "bar" }, ...cells, remove);
    }),
  );
  const none = make("p", { className: "muted" }, "None yet. Draw one on the frame, and tracks are counted at it.");
  byId("shapes").replaceChildren(...(rows.length ? rows : [none]));
}

function begin(kind) {
  const button = byId(`draw-${state.kind}`);
  state = { kind, points: [], at: [0.5, 0.5] };
  for (const other in HINTS) byId(`draw-${other}`).ariaPressed = other === kind;
  sketch.toggleAttribute("hidden", !kind);
  byId("hint").hidden = !kind;
  byId("hint").textContent = `${HINTS[kind]} A track counts where its feet are. Arrows, Space and Enter work too. Esc gives up.`;
  (kind ? sketch : button)?.focus();
  moveTo(state.at);
}

function moveTo(point) {
  const [x, y] = (state.at = point.map((share) => Math.round(1000 * Math.min(Math.max(share, 0), 1)) / 1000));
  const [left, top] = state.points[0] ?? [];
  const isBox = state.kind === "zones" && state.pressed && state.points.length === 1;
  const rest = isBox ? [[x, top], [x, y], [left, y], [left, top]] : [state.at];
  byId("outline").setAttribute("points", [...state.points, ...rest].join(" "));
  byId("crosshair").setAttribute("d", `M${x} 0V1M0 ${y}H1`);
}

const isFar = (a, b, least = 0.008) => Math.hypot(a[0] - b[0], a[1] - b[1]) > least;

function place() {
  if (state.points.length > 2 && !isFar(state.points[0], state.at, 0.025)) return finish(state.points);
  if (state.points.every((point) => isFar(point, state.at))) state.points.push(state.at);
  if (state.kind === "lines" && state.points.length === 2) finish(state.points.flat());
}

function finish(points) {
  change({ kind: state.kind, points });
  begin(null);
}

function follow(event) {
  const { left, top, width, height } = sketch.getBoundingClientRect();
  moveTo([(event.clientX - left) / width, (event.clientY - top) / height]);
}

sketch.onpointermove = follow;
sketch.onpointerdown = (event) => {
  sketch.setPointerCapture(event.pointerId);
  follow(event);
  state.pressed = true;
  place();
};
sketch.onpointerup = () => {
  state.pressed = false;
  if (state.points.length !== 1 || !isFar(state.points[0], state.at)) return;
  const [[x1, y1], [x2, y2]] = [state.points[0], state.at];
  if (state.kind === "lines") place();
  else finish([Math.min(x1, x2), Math.min(y1, y2), Math.max(x1, x2), Math.max(y1, y2)]);
};
sketch.ondblclick = () => state.points.length > 2 && finish(state.points);
sketch.onkeydown = (event) => {
  const step = event.shiftKey ? 0.1 : 0.01;
  if (event.key in KEYS) moveTo(state.at.map((share, axis) => share + step * KEYS[event.key][axis]));
  else if (event.key === " ") place();
  else if (event.key === "Enter") sketch.ondblclick();
  else if (event.key === "Escape") begin(null);
  else return;
  event.preventDefault();
};
for (const kind in HINTS) byId(`draw-${kind}`).onclick = () => begin(state.kind === kind ? null : kind);
