// What all parts of the page use. Text only ever enters the page as text.
export const byId = (id) => document.getElementById(id);

export function make(name, properties = {}, ...children) {
  const element = Object.assign(document.createElement(name), properties);
  element.append(...children.filter(Boolean));
  return element;
}

export async function ask(route, body = {}) {
  const request = { method: "POST", body: JSON.stringify(body) };
  const response = await fetch(`api/${route}`, request).catch(() => null);
  if (!response || response.status === 403) {
    throw new Error("The studio has ended. Copy any unsaved text from this page.");
  }
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

export const isTypedInto = (element) => Boolean(element.closest(".cm-editor, input:read-write, textarea"));

export function say(text) {
  byId("message").hidden = !text;
  byId("message").textContent = text;
}

// Runs one call at a time. Of those that come meanwhile, only the last is made.
export function newestOnly(work) {
  let running = null;
  let waiting = null;
  const next = async () => {
    while (waiting) {
      const values = waiting;
      waiting = null;
      await work(...values).catch((error) => say(error.message));
    }
    running = null;
  };
  return (...values) => {
    waiting = values;
    return (running ??= next());
  };
}

const tabs = [...document.querySelectorAll("[role=tab]")];

export function showTab(id, { unless } = {}) {
  if (unless && !byId(unless).hidden) return;
  for (const tab of tabs) {
    const chosen = tab.getAttribute("aria-controls") === id;
    Object.assign(tab, { ariaSelected: chosen, tabIndex: chosen ? 0 : -1 });
    byId(tab.getAttribute("aria-controls")).hidden = !chosen;
  }
}

for (const tab of tabs) {
  tab.addEventListener("click", () => showTab(tab.getAttribute("aria-controls")));
  tab.onkeydown = ({ key }) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    const shown = tabs.filter(({ hidden }) => !hidden);
    const next = step && shown.at((shown.indexOf(tab) + step) % shown.length);
    if (next) next.focus(), next.click();
  };
}

// Follows a pressed pointer once it has moved a little. What is not dragged is still a click.
export function whileDragging(start, { begin, move, end }) {
  if (start.button) return;
  const listening = new AbortController();
  const listen = (name, listener) => addEventListener(name, listener, { signal: listening.signal, capture: true });
  let hasBegun = false;
  const stop = (event) => {
    listening.abort();
    if (!hasBegun) return;
    end?.(event);
    const noClick = (click) => click.stopPropagation();
    addEventListener("click", noClick, true);
    setTimeout(() => removeEventListener("click", noClick, true));
  };
  listen("pointermove", (event) => {
    if (!hasBegun && Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) < 4) return;
    if (!hasBegun) (hasBegun = true), begin?.();
    move(event);
  });
  listen("pointerup", stop);
  listen("pointercancel", () => stop(null));
  listen("keydown", ({ key }) => key === "Escape" && stop(null));
}
