// The status line, with the progress of the run.
import { byId } from "./page.js";

function progress({ seconds, done, length, isCut, milliseconds, nodes }) {
  const frames = `${isCut ? "the first " : ""}${length} frames`;
  const ran = Object.keys(milliseconds ?? {}).length;
  if (seconds === null) return `Running: ${done} of ${frames}`;
  if (!ran) return `Up to date, on ${frames}`;
  const kept = ran < nodes ? `, and ${nodes - ran} of the ${nodes} nodes did not need to run again` : "";
  return `Ran ${frames} in ${seconds.toFixed(2)} s${kept}`;
}

export function showStatus(status, problems) {
  const { run, seconds, milliseconds, error, warnings, scores } = status;
  const mistakes = `${problems.length} mistake${problems.length > 1 ? "s" : ""} in the text`;
  const warning = warnings?.length ? `. Warning: ${warnings[0]}` : "";
  const text = problems.length ? mistakes : (error ?? progress(status) + warning);
  const times = Object.entries(milliseconds ?? {}).map(([name, ms]) => `${name}: ${ms.toFixed(2)} ms a frame`);
  const line = byId("status");
  if (line.textContent !== text) line.textContent = text;
  line.title = [text, ...times].join("\n");
  line.className = problems.length || error ? "bad" : "muted";
  line.dataset.finished = seconds === null ? "" : run;
  byId("scores").textContent = Object.entries((!problems.length && scores) || {}).map(([n, s]) => `${n} ${s.toFixed(1)}`).join("  ");
}
