// The diagram. A node, an edge, an input or an output can be chosen in it.
import { byId, whileDragging } from "./page.js";

const box = byId("diagram");
const SVG = "http://www.w3.org/2000/svg";
const LARGEST_FIT = 1.3;
let zoom = 1;
let markup = null;

export const partsOf = (selector) => [...box.querySelectorAll(selector)];

export function showDiagram(graph, onChoose) {
  if (graph.diagram !== markup) draw(graph.diagram, onChoose);
  for (const part of partsOf("[data-block]")) {
    part.classList.toggle("unused", graph.unused.includes(part.dataset.block.split("/")[0]));
  }
  for (const socket of partsOf(".socket[data-input]")) {
    const { node, input } = socket.dataset;
    const port = graph.blocks[node]?.inputs.find(({ name }) => name === input);
    socket.classList.toggle("missing", Boolean(port?.isMissing));
    socket.querySelector("title").textContent = port ? `${input}: ${port.type}` : input;
  }
}

function draw(svg, onChoose) {
  const focused = box.contains(document.activeElement) && document.activeElement.ariaLabel;
  // The server has built it from elements, with every name as text.
  box.innerHTML = markup = svg;
  // Nodes lie on top, or an edge would cover the port that it starts at.
  for (const node of partsOf(".node")) node.parentNode.append(node);
  for (const part of partsOf("[data-block], [data-port], [data-output]")) {
    const { block, port, output, node, input } = part.dataset;
    const isEdge = part.classList.contains("edge");
    part.role = "button";
    part.ariaLabel = block ?? port ?? `output ${output}`;
    // An edge shows what its node shows, so the keyboard need not stop at it.
    if (!isEdge) part.tabIndex = 0;
    if (isEdge) part.appendChild(part.querySelector("path").cloneNode()).classList.add("reach");
    part.onclick = () => onChoose({ block, port, wire: input && { node, input } });
    part.onkeydown = (event) => {
      if (event.key === "Enter" || event.key === " ") event.preventDefault(), part.onclick();
    };
    if (!isEdge && part.ariaLabel === focused) part.focus({ preventScroll: true });
  }
  partsOf("[data-source], [data-input]:not(.edge)").forEach(addSocket);
  resize();
}

// A dot on the rim, at which a wire starts or ends.
function addSocket(part) {
  const { x, y, width, height } = part.getBBox();
  const dot = document.createElementNS(SVG, "circle");
  const place = { cx: x + width / 2, cy: part.dataset.source ? y + height : y, r: 4 };
  for (const name in place) dot.setAttribute(name, place[name]);
  dot.appendChild(document.createElementNS(SVG, "title")).textContent = part.dataset.source;
  part.classList.add("socket");
  part.append(dot);
}

export function markChoice({ block, port, wire }) {
  for (const part of partsOf("[role=button]")) {
    const { dataset } = part;
    const isWire = dataset.node === wire?.node && dataset.input === wire?.input;
    const chosen = wire ? isWire : dataset.block ? dataset.block === block : dataset.port === port;
    part.classList.toggle("chosen", chosen);
  }
}

// At a zoom of 1, all of it is in view.
function resize() {
  const svg = box.querySelector("svg");
  if (!svg) return;
  const { width, height } = svg.viewBox.baseVal;
  const scale = Math.min((box.offsetWidth - 8) / width, (box.offsetHeight - 8) / height, LARGEST_FIT);
  svg.style.width = `${width * scale * zoom}px`;
}

// The point under the pointer, or else the middle, stays where it is.
function zoomBy(factor, pointer) {
  const [pane, before] = [box, box.querySelector("svg") ?? box].map((part) => part.getBoundingClientRect());
  const { clientX = pane.x + pane.width / 2, clientY = pane.y + pane.height / 2 } = pointer ?? {};
  zoom = Math.min(Math.max(zoom * factor, 1), 12);
  resize();
  const after = (box.querySelector("svg") ?? box).getBoundingClientRect();
  const scale = after.width / before.width;
  box.scrollBy(after.x + (clientX - before.x) * scale - clientX, after.y + (clientY - before.y) * scale - clientY);
}

byId("larger").onclick = () => zoomBy(1.4);
byId("smaller").onclick = () => zoomBy(1 / 1.4);
byId("fit").onclick = () => zoomBy(0);
box.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoomBy(event.deltaY < 0 ? 1.15 : 1 / 1.15, event);
});
box.addEventListener("pointerdown", (start) => {
  if (start.target.closest(".socket")) return;
  const { scrollLeft, scrollTop } = box;
  const move = ({ clientX, clientY }) => box.scrollTo(scrollLeft + start.clientX - clientX, scrollTop + start.clientY - clientY);
  whileDragging(start, { move });
});
new ResizeObserver(resize).observe(box, { box: "border-box" });
