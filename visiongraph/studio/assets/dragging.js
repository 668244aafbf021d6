// Dragging a wire from port to port, and a node type into the diagram. Only what fits is lit.
import { partsOf } from "./diagram.js";
import { byId, say, whileDragging } from "./page.js";

const [box, ghost] = [byId("diagram"), byId("dragged")];
const REACH = 22;

function set(element, attributes) {
  for (const name in attributes) element.setAttribute(name, attributes[name]);
}

function middleOf(socket) {
  const { x, y, width, height } = socket.querySelector(":scope > circle").getBoundingClientRect();
  return [x + width / 2, y + height / 2];
}

// `find` gives each lit part with what a drop on it does, and `under` the one at the pointer.
function drag(start, { from, label = "", find, under, elsewhere }) {
  let [targets, finding, last] = [new Map(), null, start];
  const move = (event) => {
    const { clientX: x, clientY: y } = (last = event);
    const [x1, y1] = from ?? [x, y];
    set(ghost.firstElementChild, { x1, y1, x2: x, y2: y });
    set(ghost.lastElementChild, { x: x + 14, y: y - 8 });
    const near = under([...targets.keys()], x, y);
    for (const part of targets.keys()) part.classList.toggle("near", part === near);
  };
  const begin = () => {
    ghost.lastElementChild.textContent = label;
    ghost.toggleAttribute("hidden", false);
    box.classList.add("dragging");
    finding = find().then((found) => {
      targets = new Map(found.filter(([part]) => part));
      for (const part of targets.keys()) part.classList.add("lit");
      move(last);
    });
  };
  const end = async (event) => {
    ghost.toggleAttribute("hidden", true);
    await finding.finally(() => box.classList.remove("dragging"));
    const near = event && under([...targets.keys()], event.clientX, event.clientY);
    for (const part of targets.keys()) part.classList.remove("lit", "near");
    if (near) await targets.get(near)();
    else if (event) await elsewhere(document.elementFromPoint(event.clientX, event.clientY));
  };
  whileDragging(start, { begin, move, end });
}

// Find the nearest port in reach, or on the node under the pointer.
function socketAt(sockets, x, y) {
  const distance = (socket) => Math.hypot(middleOf(socket)[0] - x, middleOf(socket)[1] - y);
  const node = document.elementFromPoint(x, y)?.closest(".node");
  const near = sockets.filter((socket) => distance(socket) < REACH || node?.contains(socket));
  return near.sort((a, b) => distance(a) - distance(b))[0];
}

const isEnd = ({ dataset }, { node, input }) => dataset.node === node && dataset.input === input;

export function allowWiring(fits, connect) {
  box.addEventListener("pointerdown", (start) => {
    const socket = start.target.closest(".socket");
    if (!socket) return;
    const { source, node } = socket.dataset;
    const find = async () => {
      const wires = await fits(source ? { source } : { node });
      const other = (wire) =>
        partsOf(".socket").find((part) => (source ? isEnd(part, wire) : part.dataset.source === wire.source));
      return wires.filter((wire) => source || isEnd(socket, wire)).map((wire) => [other(wire), () => connect(wire)]);
    };
    const elsewhere = (part) => {
      const isOtherNode = part?.closest(".node") && !part.closest(".node").contains(socket);
      if (isOtherNode) say("No port of that node fits. Those that do light up while you drag.");
    };
    drag(start, { from: middleOf(socket), find, under: socketAt, elsewhere });
  });
}

// Edges are thin, so one that passes close by counts.
function partAt(parts, x, y) {
  const around = [0, -5, 5, -10, 10].flatMap((step) => [[x + step, y], [x, y + step]]);
  const hits = around.flatMap((point) => document.elementsFromPoint(...point));
  return hits.map((hit) => hit.closest(".edge, .node")).find((part) => parts.includes(part));
}

export function dragType(start, type, { fits, add, replace }) {
  const find = async () =>
    (await fits({ type })).map((place) =>
      place.block
        ? [partsOf(".node").find(({ dataset }) => dataset.block === place.block), () => replace(place.block, type)]
        : [partsOf(".edge").find((edge) => isEnd(edge, place)), () => add(type, place)],
    );
  const elsewhere = (part) => {
    if (part?.closest(".edge, .node")) say(`${type} does not fit there. The places that do light up while you drag.`);
    else if (box.contains(part)) return add(type);
  };
  drag(start, { label: type, find, under: partAt, elsewhere });
}
