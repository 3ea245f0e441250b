// Markdown, a row at a time, so that a long run shows as it goes.

export function printRow(cells) {
  console.log(`| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`);
}

export function printHead(cells) {
  console.log();
  printRow(cells);
  printRow(cells.map((_, column) => (column === 0 ? "---" : "---:")));
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

export function milliseconds(time) {
  return time < 1000
    ? `${Number(time.toPrecision(time < 10 ? 2 : 3))} ms`
    : `${Number((time / 1000).toPrecision(3))} s`;
}
