// The YAML text, and the list of its mistakes.
import * as cm from "./codemirror.js";
import { ask, byId, isTypedInto, make } from "./page.js";

const colours = cm.HighlightStyle.define([
  { tag: cm.tags.propertyName, color: "var(--accent)" },
  { tag: cm.tags.comment, color: "var(--muted)", fontStyle: "italic" },
  { tag: [cm.tags.string, cm.tags.labelName], color: "var(--warn)" },
  { tag: cm.tags.punctuation, color: "var(--muted)" },
]);

async function complete(context) {
  const word = context.matchBefore(/[\w$./-]*/);
  if (!word.text && !context.explicit && !context.matchBefore(/: /)) return null;
  const options = await ask("complete", { before: context.state.sliceDoc(0, word.from) });
  return { from: word.from, options, validFor: /^[\w$./-]*$/ };
}

export class Editor {
  constructor(onChange) {
    const accept = { key: "Tab", run: cm.acceptCompletion };
    this.view = new cm.EditorView({
      parent: byId("editor"),
      extensions: [
        cm.lineNumbers(),
        cm.lintGutter(),
        cm.history(),
        cm.yaml(),
        cm.bracketMatching(),
        cm.highlightActiveLine(),
        cm.syntaxHighlighting(colours),
        cm.autocompletion({ override: [complete], icons: false }),
        cm.keymap.of([accept, ...cm.defaultKeymap, ...cm.historyKeymap, ...cm.searchKeymap, ...cm.lintKeymap]),
        cm.EditorView.lineWrapping,
        cm.EditorView.contentAttributes.of({ "aria-label": "The graph's YAML" }),
        cm.EditorView.updateListener.of((update) => update.docChanged && onChange()),
      ],
    });
    addEventListener("keydown", (event) => {
      const button = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
      if (!button || !(event.ctrlKey || event.metaKey) || isTypedInto(event.target)) return;
      event.preventDefault();
      byId(button).click();
    });
    byId("undo").onclick = () => cm.undo(this.view);
    byId("redo").onclick = () => cm.redo(this.view);
  }

  get text() {
    return this.view.state.doc.toString();
  }

  // Replace the text with one minimal change, so that the cursor stays and undo reverts it.
  // Unless `alone`, it is undone together with the changes just before it, as a slider's are.
  replaceText(text, { alone = true } = {}) {
    const old = this.text;
    let [from, same] = [0, 0];
    const most = Math.min(old.length, text.length);
    while (from < most && old[from] === text[from]) from++;
    while (same < most - from && old.at(-1 - same) === text.at(-1 - same)) same++;
    const changes = { from, to: old.length - same, insert: text.slice(from, text.length - same) };
    if (text !== old) this.view.dispatch({ changes, userEvent: alone ? "action" : undefined });
  }

  // The first text is not a change that could be undone.
  begin(text) {
    const annotations = cm.Transaction.addToHistory.of(false);
    this.view.dispatch({ changes: { from: 0, insert: text }, annotations });
  }

  // Columns count characters, and the editor counts UTF-16 units.
  place(number, column = 1) {
    const line = this.view.state.doc.line(Math.min(Math.max(number, 1), this.view.state.doc.lines));
    const from = line.from + [...line.text].slice(0, column - 1).join("").length;
    const word = line.text.slice(from - line.from).match(/^[^\s,:{}]*/)[0];
    return { from, to: from + word.length };
  }

  goTo(line, column) {
    this.view.dispatch({ selection: { anchor: this.place(line, column).from }, scrollIntoView: true });
  }

  showProblems(problems) {
    const marks = problems.map(({ line, column, message }) => ({
      ...this.place(line, column),
      severity: "error",
      message,
    }));
    this.view.dispatch(cm.setDiagnostics(this.view.state, marks));
    const rows = problems.slice(0, 50).map(({ line, column, message }) => {
      const onclick = () => (this.goTo(line, column), this.view.focus());
      return make("li", {}, make("button", { onclick }, make("b", {}, `Line ${line}`), ` ${message}`));
    });
    const takesMoreRoom = rows.length > byId("problems").children.length;
    byId("problems").replaceChildren(...rows);
    if (takesMoreRoom && this.view.hasFocus) this.view.dispatch({ scrollIntoView: true });
  }
}
