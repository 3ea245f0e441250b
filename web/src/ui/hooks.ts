import type { RefObject } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";

export function prefersStillness(): boolean {
  return matchMedia("(prefers-reduced-motion: reduce)").matches;
}

/** Whether `key` has stayed the same for a while. Things that pass sooner need not flash by. */
export function useSettled(key: unknown, milliseconds: number): boolean {
  const [settled, setSettled] = useState<{ key: unknown }>();
  useEffect(() => {
    const timer = setTimeout(() => setSettled({ key }), milliseconds);
    return () => {
      clearTimeout(timer);
      setSettled(undefined);
    };
  }, [key, milliseconds]);
  return settled !== undefined && settled.key === key;
}

/** Figures are drawn at the width of their place, in units that grow with the type. */
export function useWidth<E extends Element>(): [RefObject<E | null>, number] {
  const ref = useRef<E>(null);
  const [width, setWidth] = useState(480);
  useLayoutEffect(() => {
    const element = ref.current;
    if (!element) return;
    const measure = (): void => {
      const zoom = Number.parseFloat(getComputedStyle(element).fontSize) / 16;
      if (element.clientWidth > 0) setWidth(Math.floor(element.clientWidth / zoom));
    };
    const observer = new ResizeObserver(() => requestAnimationFrame(measure));
    measure();
    observer.observe(element);
    return () => observer.disconnect();
  }, []);
  return [ref, width];
}

/** Moves smoothly to each new list of numbers. Also says whether it is still on its way. */
export function useTween(target: number[], milliseconds: number): [number[], boolean] {
  const [shown, setShown] = useState(target);
  const key = target.join();
  const jumps = shown.length !== target.length || prefersStillness();
  useEffect(() => {
    if (jumps || shown.join() === key) return setShown(target);
    const started = performance.now();
    let frame = requestAnimationFrame(function advance() {
      const time = (performance.now() - started) / milliseconds;
      if (time >= 1) return setShown(target);
      const eased = time * time * (3 - 2 * time);
      setShown(target.map((to, i) => to + ((shown[i] ?? to) - to) * (1 - eased)));
      frame = requestAnimationFrame(advance);
    });
    return () => cancelAnimationFrame(frame);
  }, [key]);
  return jumps ? [target, false] : [shown, shown.join() !== key];
}
