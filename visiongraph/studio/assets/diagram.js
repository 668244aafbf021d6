// The diagram. A node, an edge, an input or an output can be chosen in it.
import { byId } from "./page.js";

const box = byId("diagram");
let zoom = 1;
let markup = null;

export function showDiagram(svg, onChoose) {
  if (svg === markup) return;
  // The server has built it from elements, with every name as text.
  box.innerHTML = markup = svg;
  for (const part of box.querySelectorAll("[data-block], [data-port], [data-output]")) {
    const { block, port, output } = part.dataset;
    const isEdge = part.classList.contains("edge");
    part.role = "button";
    part.ariaLabel = block ?? port ?? `output ${output}`;
    // An edge shows what its node shows, so the keyboard need not stop at it.
    if (!isEdge) part.tabIndex = 0;
    if (isEdge) part.appendChild(part.querySelector("path").cloneNode()).classList.add("reach");
    part.onclick = () => onChoose({ block, port });
    part.onkeydown = (event) => {
      if (event.key === "Enter" || event.key === " ") event.preventDefault(), part.onclick();
    };
  }
  resize();
}

export function markChoice({ block, port }) {
  for (const part of box.querySelectorAll("[role=button]")) {
    const { dataset } = part;
    const chosen = dataset.block ? dataset.block === block : dataset.port === port;
    part.classList.toggle("chosen", chosen);
  }
}

function resize() {
  const svg = box.querySelector("svg");
  if (!svg) return;
  // As wide as there is room, but neither too small to read nor blown up.
  const { width } = svg.viewBox.baseVal;
  const scale = Math.min(Math.max((box.clientWidth - 20) / width, 0.7), 1.25);
  svg.style.width = `${width * scale * zoom}px`;
}

byId("larger").onclick = () => ((zoom = Math.min(zoom * 1.25, 4)), resize());
byId("smaller").onclick = () => ((zoom = Math.max(zoom / 1.25, 0.2)), resize());
addEventListener("resize", resize);
