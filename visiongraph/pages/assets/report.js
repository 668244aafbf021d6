const run = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const video = document.querySelector("video");
const [lastIndex, lastTime, period] = run.last;
const begin = run.moments[0][1];
const end = lastTime + period;
const view = { from: begin, to: end, now: begin, chosen: null };

// The overlay's colours.
const colourOf = (id) => `hsl(${((id * 0.618033988749895) % 1) * 360} 100% 62.5%)`;
const startOf = (track) => track.spans[0][0];
const endOf = (track) => track.spans.at(-1)[1] + period;
const percent = (time) => `${(100 * (time - view.from)) / (view.to - view.from)}%`;

function make(name, properties = {}, ...children) {
  const element = Object.assign(document.createElement(name), properties);
  element.append(...children);
  return element;
}

// The data has the input's times, and the page shows those of the written video.
function clock(time) {
  const tenths = Math.round(10 * (time - begin));
  const seconds = ((tenths % 600) / 10).toFixed(1).padStart(4, "0");
  return `${Math.floor(tenths / 600)}:${seconds}`;
}

function timeOf(index) {
  const known = [...run.moments, [lastIndex, lastTime]];
  const after = known.findIndex(([frame]) => frame >= index);
  if (after < 1) return after ? lastTime : begin;
  const [[i, t], [j, u]] = [known[after - 1], known[after]];
  return t + ((index - i) / (j - i)) * (u - t);
}

// Only the rows in sight exist, so that thousands cost nothing.
function rowList(container, height, build) {
  const content = container.appendChild(make("div"));
  const built = new Map();
  let items = [];
  const fill = () => {
    const first = Math.max(Math.floor(container.scrollTop / height) - 3, 0);
    const last = Math.min(first + 20, items.length);
    for (const [number, row] of built) {
      if (number < first || number >= last) built.delete(number), row.remove();
    }
    for (let number = last - 1; number >= first; number--) {
      if (built.has(number)) continue;
      const row = build(items[number]);
      Object.assign(row.style, { top: `${number * height}px`, height: `${height}px` });
      content.insertBefore(row, built.get(number + 1) ?? null);
      built.set(number, row);
    }
  };
  container.onscroll = fill;
  return (newItems) => {
    items = newItems;
    built.clear();
    content.replaceChildren();
    content.style.height = `${items.length * height}px`;
    fill();
  };
}

function seek(time, box = null, { scroll = true } = {}) {
  if (video) {
    video.pause();
    // A little into the frame, since times are rounded.
    video.currentTime = time - begin + Math.min(period / 4, 0.01);
    mark(box);
    const { top, bottom } = video.getBoundingClientRect();
    if (scroll && (top < 0 || bottom > innerHeight)) video.scrollIntoView({ block: "nearest" });
  }
  moveTo(time);
}

function mark(box) {
  const marker = byId("marker");
  marker.hidden = !box || !run.size;
  if (marker.hidden) return;
  const [x1, y1, x2, y2] = box.map((value, n) => (100 * value) / run.size[n % 2]);
  marker.style.inset = `${y1}% ${100 - x2}% ${100 - y2}% ${x1}%`;
}

function moveTo(time) {
  view.now = time;
  if (time < view.from || time > view.to) showSpan();
  document.body.style.setProperty("--now", percent(time));
}

function timeAt(event, lane) {
  const { left, width } = lane.getBoundingClientRect();
  return view.from + ((event.clientX - left) / width) * (view.to - view.from);
}

function trackRow(track) {
  const lane = make("span", { className: "lane" });
  for (const [from, to] of track.spans) {
    const style = { left: percent(from), right: `calc(100% - ${percent(to + period)})` };
    Object.assign(lane.appendChild(make("i")).style, style, { background: colourOf(track.id) });
  }
  const picture = track.thumbnail ? [make("img", { src: track.thumbnail, alt: "" })] : [];
  const times = make("small", {}, `${clock(startOf(track))} to ${clock(endOf(track))}`);
  const about = track.about ? [make("small", { className: "about", title: track.about }, track.about)] : [];
  const label = make("span", {}, ...picture, make("span", {}, make("b", {}, `${track.id} ${track.label}`.trim()), times, ...about));
  const row = make("button", { className: "row" }, label, lane);
  row.onclick = (event) => {
    const time = event.target.matches("i") ? timeAt(event, lane) : startOf(track);
    view.chosen = track;
    drawPaths();
    seek(Math.min(Math.max(time, startOf(track)), endOf(track) - period));
  };
  return row;
}

function mistakeRow(mistake) {
  const { kind, first, box, words, clues } = mistake;
  const when = make("small", {}, `${clock(timeOf(first))}, frame ${first + 1}`);
  const hint = make("small", {}, clues.some((clue) => clue.text) ? "explained here" : "");
  const row = make("button", { className: "mistake" }, when, make("b", {}, kind), make("span", {}, words), hint);
  row.onclick = () => {
    seek(timeOf(first), box, { scroll: false });
    explain(mistake);
  };
  return row;
}

function explain({ kind, first, box, words, clues }) {
  const watch = make("button", { className: "moment", onclick: () => seek(timeOf(first), box) }, "See it in the video");
  const parts = clues.map(({ title, frame, text, picture, command }) => {
    const heading = make("h4", {}, `Frame ${frame}: ${title}`);
    const drawn = text ? [make("img", { src: picture, alt: `Frame ${frame}, with its labels` }), make("pre", {}, text)] : [];
    return make("div", { className: "clue" }, heading, ...drawn, command ? make("code", {}, command) : "");
  });
  const heading = make("h3", {}, `${kind}: ${words} `, video ? watch : "");
  byId("explanation").replaceChildren(heading, ...parts);
  (parts[0] ?? heading).scrollIntoView({ block: "nearest" });
}

function sharpCanvas(canvas) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return [pen, canvas.clientWidth, canvas.clientHeight];
}

function drawCounts() {
  const [pen, width, height] = sharpCanvas(byId("counts"));
  const colour = (name) => getComputedStyle(byId("counts"))[name];
  const most = Math.max(...run.moments.map((moment) => moment[2]));
  const x = (time) => (width * (time - view.from)) / (view.to - view.from);
  byId("most").textContent = `At once: up to ${most}`;
  pen.fillStyle = colour("accentColor");
  for (const [n, [, time, count]] of run.moments.entries()) {
    const [left, right] = [x(time), x(run.moments[n + 1]?.[1] ?? end)].map(Math.round);
    pen.fillRect(left, height - 16, Math.max(right - left, 1), (-(height - 20) * count) / most);
  }
  pen.fillStyle = colour("color");
  pen.font = "11px system-ui, sans-serif";
  for (let tick = 0; tick <= 4; tick++) {
    pen.textAlign = ["left", "center", "center", "center", "right"][tick];
    pen.fillText(clock(view.from + (tick / 4) * (view.to - view.from)), (tick / 4) * width, height - 3);
  }
}

const backdrop = make("img", { onload: () => drawPaths() });
const reach = (axis) => run.tracks.reduce((most, t) => Math.max(most, t.path.at(axis - 2)), 1);
const size = run.size ?? [1.05 * reach(0), 1.05 * reach(1)];
const inSpan = () => run.tracks.filter((t) => endOf(t) >= view.from && startOf(t) <= view.to);

function drawPaths() {
  const [pen, width, height] = sharpCanvas(byId("paths"));
  const scale = Math.min(width / size[0], height / size[1]);
  pen.translate((width - scale * size[0]) / 2, (height - scale * size[1]) / 2);
  pen.globalAlpha = 0.45;
  if (backdrop.naturalWidth) pen.drawImage(backdrop, 0, 0, scale * size[0], scale * size[1]);
  const tracks = inSpan();
  for (const track of [...tracks, view.chosen].filter(Boolean)) {
    const chosen = track === view.chosen;
    pen.globalAlpha = chosen ? 1 : Math.max(Math.min(view.chosen ? 0.5 : 1, 60 / tracks.length), 0.15);
    pen.lineWidth = chosen ? 3.5 : 1.5;
    pen.strokeStyle = pen.fillStyle = colourOf(track.id);
    const path = track.path.map((value) => scale * value);
    pen.beginPath();
    for (let n = 0; n < path.length; n += 2) pen.lineTo(path[n], path[n + 1]);
    pen.stroke();
    pen.beginPath();
    pen.arc(path.at(-2), path.at(-1), pen.lineWidth + 1.5, 0, 2 * Math.PI);
    pen.fill();
  }
}

const listTracks = rowList(byId("tracks"), 46, trackRow);

function showSpan() {
  const span = Math.min(Number(byId("span").value), end - begin);
  view.from = Math.min(Math.max(view.now - span / 4, begin), end - span);
  view.to = view.from + span;
  const tracks = inSpan();
  const length = (track) => endOf(track) - startOf(track);
  if (byId("order").value === "length") tracks.sort((a, b) => length(b) - length(a));
  const kept = run.tracks.length < run.allTracks ? ` longest, of ${run.allTracks} in all` : "";
  byId("shown").textContent = `Tracks shown: ${tracks.length} of ${run.tracks.length}${kept}`;
  document.body.style.setProperty("--now", percent(view.now));
  listTracks(tracks);
  drawCounts();
  drawPaths();
}

if (byId("mistakes")) {
  const list = rowList(byId("mistakes"), 30, mistakeRow);
  const cut = run.mistakes.length < run.allMistakes ? ", among the longest" : "";
  byId("kind").onchange = () => {
    const some = run.mistakes.filter(({ kind }) => kind.includes(byId("kind").value));
    const hint = some.length ? " Click one for its explanation." : "";
    byId("listed").textContent = `Stretches: ${some.length}${cut}.${hint}`;
    list(some);
  };
  byId("kind").onchange();
}
if (video) {
  video.ontimeupdate = () => moveTo(Math.min(begin + video.currentTime, end));
  video.onplay = () => mark(null);
}
for (const button of document.querySelectorAll(".moment")) {
  const { time, box } = button.dataset;
  button.onclick = () => seek(begin + Number(time), box && JSON.parse(box));
}
if (run.backdrop) backdrop.src = run.backdrop;
document.body.style.setProperty("--aspect", size[0] / size[1]);
byId("counts").onclick = (event) => seek(timeAt(event, event.target));
byId("span").onchange = byId("order").onchange = onresize = showSpan;
showSpan();
