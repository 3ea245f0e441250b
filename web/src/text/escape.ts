/** What users wrote stays text in every format that the page writes. */

export function htmlText(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
}

export function htmlAttribute(text: string): string {
  return `"${htmlText(text).replaceAll('"', "&quot;").replaceAll("\n", "&#10;")}"`;
}

/** A spreadsheet would run a field that starts like a formula. */
export function csvField(field: string): string {
  if (/^-?\d+(\.\d+)?(e[-+]?\d+)?$/.test(field)) return field;
  const inert = /^[=+\-@\t\r]/.test(field) ? `'${field}` : field;
  return /[",\n\r]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export function csv(rows: string[][]): string {
  return rows.map((row) => `${row.map(csvField).join(",")}\r\n`).join("");
}

/** Without the blank lines around it and the indentation that all its lines share. */
export function dedent(text: string): string {
  const lines = text
    .replace(/^\s*\n/, "")
    .trimEnd()
    .split("\n");
  const indents = lines.filter((line) => line.trim()).map((line) => line.search(/\S/));
  const shared = indents.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
  return lines.map((line) => line.slice(shared)).join("\n");
}

export function clipped(text: string, most: number): string {
  const characters = [...text];
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : text;
}
