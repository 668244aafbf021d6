// The frame with the chosen value on it, and the controls that move through the clip.
import { ask, byId, make, newestOnly } from "./page.js";

const slider = byId("turn");
const state = { port: null, fps: 25, playing: false, pending: true, focus: null };
let notify = () => {};
export const onView = (callback) => (notify = callback);

export const refresh = newestOnly(async () => {
  const { focus, port } = state;
  const view = await ask(focus ? "explain" : "view", { turn: slider.valueAsNumber, ...(focus ?? { port }) });
  byId("showing").textContent = focus ? "Explanation" : (port ?? "Outputs");
  state.pending = Boolean(view.pending);
  const picture = byId("picture");
  byId("frame").classList.toggle("waiting", state.pending);
  // While a change is worked out, the last result of this frame is better than none.
  const stays = state.pending && picture.dataset.index === String(view.index);
  if (view.picture && !stays) {
    picture.src = view.picture;
    picture.dataset.index = view.index;
    await picture.decode();
    byId("frame").style.setProperty("--aspect", picture.naturalWidth / picture.naturalHeight);
    byId("where").textContent = `frame ${view.index + 1}, ${view.time.toFixed(2)} s`;
  }
  byId("summary").textContent = view.summary ?? "not there yet";
  if (state.pending) return;
  if (!focus) byId("value").replaceChildren(details(view));
  notify(view);
});

// Shows the explanation of some tracks in place of the chosen value, or with null that value again.
export function explain(focus, turn) {
  state.focus = focus;
  if (turn !== undefined) play(false), (slider.value = turn);
  refresh();
}

function details({ table, text, summary }) {
  if (!table) return make("pre", {}, text ?? summary);
  const row = (name, cells) => make("tr", {}, ...cells.map((cell) => make(name, {}, String(cell))));
  return make("table", {}, row("th", table[0]), ...table.slice(1).map((cells) => row("td", cells)));
}

export function showPort(port, { isRunning }) {
  // While the graph has a mistake, the last run may not have this port.
  if (!isRunning) return;
  state.port = port;
  return refresh();
}

export function showProgress({ done, length, fps }) {
  state.fps = fps;
  slider.max = length - 1;
  Object.assign(byId("progress"), { max: length, value: done, hidden: done >= length });
  if (state.pending) refresh();
}

function step(frames) {
  play(false);
  slider.valueAsNumber += frames;
  refresh();
}

// Playback follows the clock: where drawing is slower than the footage, frames are skipped.
async function play(playing) {
  const wasPlaying = state.playing;
  const playback = (state.playing = playing && (wasPlaying || {}));
  byId("play").textContent = playing ? "Pause" : "Play";
  if (wasPlaying || !playing) return;
  if (slider.value === slider.max) slider.value = 0;
  let [position, time] = [slider.valueAsNumber, performance.now()];
  while (state.playing === playback) {
    await Promise.all([refresh(), new Promise((done) => setTimeout(done, 1000 / state.fps))]);
    if (state.playing !== playback) return;
    if (slider.value === slider.max) return play(false);
    const now = performance.now();
    if (!state.pending) position += ((now - time) / 1000) * state.fps;
    [slider.value, time] = [Math.round(position), now];
  }
}

slider.oninput = () => step(0);
byId("back").onclick = () => step(-1);
byId("forward").onclick = () => step(1);
byId("play").onclick = () => play(!state.playing);
addEventListener("keydown", (event) => {
  const isTyping = event.target.closest("input:not([type=range]), select, textarea, [contenteditable]");
  const button = { ",": "back", ".": "forward", k: "play" }[event.key];
  if (button && !isTyping && !event.ctrlKey && !event.metaKey) byId(button).click();
});
