import { useEffect, useState } from "preact/hooks";

/** As `--serif` in `style/theme.css`. */
const FAMILY = '"Liftlab Serif", Cambria, "DejaVu Serif", serif';

const context = document.createElement("canvas").getContext("2d");

export function textWidth(text: string, size: number): number {
  if (!context) return text.length * size * 0.6;
  context.font = `${size}px ${FAMILY}`;
  return context.measureText(text).width;
}

/** Becomes true when the typeface has arrived, after which text must be measured again. */
export function useTypeface(): boolean {
  const [loaded, setLoaded] = useState(false);
  useEffect(() => {
    const done = (): void => setLoaded(true);
    document.fonts.load(`1em ${FAMILY}`).then(done, done);
  }, []);
  return loaded;
}
