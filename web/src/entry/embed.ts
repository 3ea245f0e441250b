/** `embed.js`: defines `<liftlab-playground>`. It is tiny, and fetches the rest when one comes near the screen. */

/** Until then the element shows its own text, and holds about the room that it will take. */
const WAITING = `
  :host { display: block; margin: 1.5em 0; }
  :host([hidden]) { display: none; }
  slot { display: block; box-sizing: border-box; min-height: 28rem; padding: 1em; overflow: auto;
    border: 1px solid #8884; border-radius: 8px; font: 0.9rem/1.6 monospace; white-space: pre-wrap; }`;

// Elements are drawn one to a task, so that a page of them never stalls.
let turn: Promise<unknown> = Promise.resolve();

class LiftlabPlayground extends HTMLElement {
  static readonly observedAttributes = [
    ...["n", "view", "src", "readonly", "theme", "hide-answer"],
    ...["format", "evidence", "queries", "given", "minimum-cardinality", "k"],
  ];

  readonly #root = this.attachShadow({ mode: "open" });
  readonly #text = new MutationObserver(() => this.#draw());
  readonly #nearness = new IntersectionObserver(
    (entries) => {
      if (!entries.some((entry) => entry.isIntersecting)) return;
      this.#nearness.disconnect();
      this.#wanted = true;
      this.#draw();
    },
    { rootMargin: "400px" },
  );
  #wanted = false;

  constructor() {
    super();
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(WAITING);
    this.#root.adoptedStyleSheets = [sheet];
    this.#root.append(document.createElement("slot"));
  }

  connectedCallback(): void {
    this.#nearness.observe(this);
    this.#text.observe(this, { childList: true, characterData: true, subtree: true });
  }

  disconnectedCallback(): void {
    this.#nearness.disconnect();
    this.#text.disconnect();
    // Drawing an element that has left the page clears it, which stops its work.
    this.#draw();
  }

  attributeChangedCallback(): void {
    this.#draw();
  }

  #draw(): void {
    if (!this.#wanted) return;
    const home = import.meta.url.replace(/[^/]*$/, "");
    turn = turn
      .then(async () => {
        const { draw } = await import("./element");
        await new Promise((resolve) => setTimeout(resolve));
        void draw(this, this.#root, home);
      })
      .catch(() => {
        if (this.#root.childElementCount > 1) return;
        const notice = this.#root.appendChild(document.createElement("p"));
        notice.textContent = "The playground could not be loaded. Reload the page to try again.";
      });
  }
}

if (!customElements.get("liftlab-playground")) customElements.define("liftlab-playground", LiftlabPlayground);
