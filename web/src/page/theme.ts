import { attempt } from "../state/drafts";

const KEY = "liftlab.theme";

/** Applies the visitor's choice, if there is one; otherwise the style sheet follows the system. */
export function restoreTheme(): void {
  const theme = attempt(() => localStorage.getItem(KEY));
  if (theme) document.documentElement.dataset.theme = theme;
}

/** Switching back to the system's own theme forgets the choice. */
export function switchTheme(): void {
  const { dataset } = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const theme = (dataset.theme ?? system) === "dark" ? "light" : "dark";
  dataset.theme = theme;
  attempt(() => (theme === system ? localStorage.removeItem(KEY) : localStorage.setItem(KEY, theme)));
}
