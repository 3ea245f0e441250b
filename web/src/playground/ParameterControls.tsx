import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import type { Parameter, Slider, Sliders } from "../state/parameters";
import { LARGEST_PARAMETER } from "../state/work";
import { IntegerInput } from "../ui/controls";

/** Every small value, where models can still be pictured, and then ever longer strides. */
const STOPS = [
  ...Array.from({ length: 21 }, (_, n) => n),
  ...[22, 24, 26, 28, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 120, 150, 200, 250, 300, 400, 500, 750, 1000],
];

/** The slider for k runs to n, like a row of a triangle, but at least this far. */
const LEAST_LAST_K = 10;

const LABELS: Record<Parameter, string> = { n: "Domain size n", k: "Parameter k" };

interface Props {
  sliders: Sliders;
  onChange(name: Parameter, value: number): void;
}

export function ParameterControls({ sliders: { n, k }, onChange }: Props): VNode {
  const lastK = Math.max(n?.value ?? 0, LEAST_LAST_K);
  return (
    <>
      {n && <Control name="n" {...n} usual={STOPS} onChange={onChange} />}
      {k && <Control name="k" {...k} usual={[...STOPS.filter((stop) => stop < lastK), lastK]} onChange={onChange} />}
    </>
  );
}

interface ControlProps extends Slider, Pick<Props, "onChange"> {
  name: Parameter;
  /** The stops that the track always has. */
  usual: number[];
}

function Control({ name, value, least, usual, onChange }: ControlProps): VNode {
  // A value that was typed becomes a stop, and stays one so that the track does not shift under the pointer.
  const typed = useRef(value);
  if (!usual.includes(value)) typed.current = value;
  const stops = [...new Set([...usual, least, typed.current])].filter((stop) => stop >= least).sort((a, b) => a - b);
  const set = (next: number): void => onChange(name, next);
  return (
    <div class="size">
      <span class="size-name" aria-hidden="true">
        <i>{name}</i> =
      </span>
      <IntegerInput label={LABELS[name]} value={value} least={least} most={LARGEST_PARAMETER} onChange={set} />
      <input
        type="range"
        aria-label={`Slider for ${name}`}
        aria-valuetext={`${name} = ${value}`}
        max={stops.length - 1}
        value={Math.max(0, stops.indexOf(value))}
        onInput={(event) => set(stops[event.currentTarget.valueAsNumber] ?? value)}
      />
    </div>
  );
}
