import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { LARGEST_N } from "../state/work";
import { IntegerInput } from "../ui/controls";

/** Every small size, where models can still be pictured, and then ever longer strides. */
const STOPS = [
  ...Array.from({ length: 21 }, (_, n) => n),
  ...[22, 24, 26, 28, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 120, 150, 200, 250, 300, 400, 500, 750, 1000],
];

interface Props {
  n: number;
  least: number;
  onChange(n: number): void;
}

export function SizeControl({ n, least, onChange }: Props): VNode {
  // A size that was typed becomes a stop, and stays one so that the track does not shift under the pointer.
  const typed = useRef(n);
  if (!STOPS.includes(n)) typed.current = n;
  const stops = [...new Set([...STOPS, least, typed.current])].filter((stop) => stop >= least).sort((a, b) => a - b);
  return (
    <div class="size">
      <span class="size-name" aria-hidden="true">
        <i>n</i> =
      </span>
      <IntegerInput label="Domain size n" value={n} least={least} most={LARGEST_N} onChange={onChange} />
      <input
        type="range"
        aria-label="Slider for n"
        aria-valuetext={`n = ${n}`}
        max={stops.length - 1}
        value={Math.max(0, stops.indexOf(n))}
        onInput={(event) => onChange(stops[event.currentTarget.valueAsNumber] ?? n)}
      />
    </div>
  );
}
