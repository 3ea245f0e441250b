/** A playground inside someone else's page. It keeps its own state, and touches neither storage nor the URL. */

import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { toFragment } from "../state/link";
import { textDiffers, type Work } from "../state/work";
import { Button } from "../ui/controls";
import { Playground } from "./Playground";

export interface Modes {
  readonly: boolean;
  hideAnswer: boolean;
  theme: string | null;
}

interface Props extends Modes {
  /** The author's example. */
  original: Work;
  /** The address of the full page. */
  home: string;
}

export function Embedded({ original, home, readonly, hideAnswer, theme }: Props): VNode {
  const [work, setWork] = useState(original);
  const [fragment, setFragment] = useState("");
  useEffect(() => setWork(original), [JSON.stringify(original)]);
  useEffect(() => {
    let wanted = true;
    void toFragment(work).then((made) => wanted && setFragment(made));
    return () => {
      wanted = false;
    };
  }, [work]);
  return (
    <div class="liftlab embedded" data-theme={theme ?? undefined}>
      <Playground compact {...{ work, readonly, hideAnswer }} onChange={setWork} />
      <div class="embedded-foot">
        {(textDiffers(work, original) || work.n !== original.n || work.k !== original.k) && (
          <Button onClick={() => setWork(original)}>Reset</Button>
        )}
        <a href={home + fragment} target="_blank" rel="noopener">
          Open in the playground
        </a>
      </div>
    </div>
  );
}
