// Saving, and noticing changes to the file on disk.
import { ask, byId, say } from "./page.js";

export class Saving {
  constructor(editor, file, settle) {
    Object.assign(this, { editor, settle });
    this.take(file);
    byId("save").onclick = () => (this.file.isCopy ? this.askForName() : this.save().catch((e) => say(e.message)));
    byId("save-as").onclick = () => this.askForName();
    byId("cancel").onclick = () => byId("naming").close();
    byId("naming").onsubmit = (event) => {
      event.preventDefault();
      const refused = (error) => (byId("name-problem").textContent = error.message);
      this.save(byId("new-name").value).then(() => byId("naming").close(), refused);
    };
    byId("take-theirs").onclick = () => this.load(this.outside);
    byId("keep-mine").onclick = () => this.take(this.outside);
    addEventListener("keydown", (event) => {
      if (event.key === "s" && (event.ctrlKey || event.metaKey)) event.preventDefault(), byId("save").click();
    });
    addEventListener("beforeunload", (event) => this.isChanged && event.preventDefault());
  }

  get isChanged() {
    return this.editor.text !== this.file.saved;
  }

  take(file) {
    this.file = file;
    this.outside = null;
    say("");
    byId("outside").hidden = true;
    byId("name").textContent = file.name;
    document.title = `${file.name} on ${file.input}`;
    this.showState();
  }

  load(file) {
    this.editor.replaceText(file.saved);
    this.take(file);
  }

  showState() {
    const unsaved = this.file.isCopy ? "a copy, not saved yet" : "not saved";
    byId("unsaved").textContent = this.isChanged || this.file.isCopy ? unsaved : "saved";
  }

  askForName() {
    byId("new-name").value = this.file.name;
    byId("name-problem").textContent = "";
    byId("naming").showModal();
  }

  async save(name = null) {
    this.isSaving = true;
    try {
      await this.settle();
      this.take(await ask("save", { text: this.editor.text, revision: this.file.revision, name }));
    } finally {
      this.isSaving = false;
    }
  }

  async notice(revision) {
    if (this.isSaving || revision <= (this.outside ?? this.file).revision) return;
    const file = await ask("file");
    if (!this.isChanged || file.saved === this.editor.text) return this.load(file);
    this.outside = file;
    byId("outside").hidden = false;
  }
}
