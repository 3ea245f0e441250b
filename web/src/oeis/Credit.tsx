import type { VNode } from "preact";

export function Credit(): VNode {
  return (
    <p class="credit">
      Terms for comparison are from{" "}
      <a href="https://oeis.org" target="_blank" rel="noopener">
        The On-Line Encyclopedia of Integer Sequences
      </a>
      , © The OEIS Foundation Inc., under{" "}
      <a href="https://creativecommons.org/licenses/by-sa/4.0/" target="_blank" rel="noopener">
        CC BY-SA 4.0
      </a>
      . The titles are ours, and every count is computed here.
    </p>
  );
}
