/** `embed.html`: the playground in an iframe. It never changes its address, so a restored frame shows the author's example. */

import { render } from "preact";
import { Embedded } from "../playground/Embedded";
import { fragmentFields, fromFragment } from "../state/link";
import { toWork } from "../state/work";

const main = document.querySelector("main") as HTMLElement;

async function show(): Promise<void> {
  const fields = fragmentFields(location.hash);
  const modes = { readonly: fields.has("readonly"), hideAnswer: fields.has("hide-answer"), theme: fields.get("theme") };
  const view = await fromFragment(location.hash).then(
    (work) => <Embedded original={work ?? toWork({})} home={new URL(".", location.href).href} {...modes} />,
    (error: Error) => (
      <p class="liftlab notice warning" role="alert">
        {error.message}
      </p>
    ),
  );
  render(view, main);
}

/** For `resize.js`, which also asks, in case it came too late to hear. A height is no secret, so any origin may. */
function tellHeight(): void {
  parent.postMessage({ liftlabHeight: Math.ceil(main.getBoundingClientRect().height) }, "*");
}

addEventListener("hashchange", show);
void show().then(() => {
  new ResizeObserver(tellHeight).observe(main);
  addEventListener("message", (event) => event.data === "liftlabHeight" && tellHeight());
});
