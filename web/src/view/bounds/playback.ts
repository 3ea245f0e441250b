import { useLayoutEffect, useState } from "preact/hooks";
import { prefersStillness } from "../../ui/hooks";

/** However quickly it was computed, a run is played for about this long, */
const RUN_MS = 3000;
/** and no step for longer than this. */
const STEP_MS = 450;

export interface Playback {
  /** The step on show. Between steps it is fractional, so that the band closes smoothly. */
  position: number;
  playing: boolean;
  play(): void;
  /** Pauses at a step. */
  seek(step: number): void;
  /** Jumps to the latest step, and stays with it. */
  follow(): void;
}

/** A cursor over steps 0 to `last`, where `last` grows as a run goes on. A new `run` starts it again. */
export function usePlayback(last: number, run: unknown): Playback {
  const start = () => ({ run, position: prefersStillness() ? Number.POSITIVE_INFINITY : 0, playing: true });
  const [stored, setState] = useState(start);
  const state = stored.run === run ? stored : start();
  const { playing } = state;
  const position = Math.min(state.position, last);
  const advancing = playing && position < last;

  // A layout effect, so that no frame of the old playback can overwrite a seek.
  useLayoutEffect(() => {
    if (!advancing) return;
    const speed = Math.max(1 / STEP_MS, last / RUN_MS);
    const began = performance.now();
    let frame = requestAnimationFrame(function advance() {
      setState({ run, position: Math.min(last, position + speed * (performance.now() - began)), playing });
      frame = requestAnimationFrame(advance);
    });
    return () => cancelAnimationFrame(frame);
  }, [advancing, last, run]);

  return {
    position: prefersStillness() ? Math.floor(position) : position,
    playing,
    play: () => setState({ run, position: position < last ? position : 0, playing: true }),
    seek: (step) => setState({ run, position: Math.max(0, Math.min(last, step)), playing: false }),
    follow: () => setState({ run, position: Number.POSITIVE_INFINITY, playing: true }),
  };
}
