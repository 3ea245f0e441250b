const PAINT = [
  "fill",
  "fill-opacity",
  "stroke",
  "stroke-width",
  "stroke-dasharray",
  "stroke-linecap",
  "stroke-linejoin",
];
const TYPE = ["font-family", "font-size", "font-style", "font-weight"];

/** A figure as a file that needs no style sheet. The serialiser keeps text as text. */
export async function standaloneSvg(figure: SVGSVGElement): Promise<string> {
  // A figure in motion has no labels.
  while (figure.isConnected && figure.getAttribute("aria-busy") === "true") await new Promise(requestAnimationFrame);
  const copy = figure.cloneNode(true) as SVGSVGElement;
  const copies = copy.querySelectorAll("*");
  figure.querySelectorAll("*").forEach((original, i) => {
    const style = getComputedStyle(original);
    for (const name of original instanceof SVGTextContentElement ? [...PAINT, ...TYPE] : PAINT) {
      copies[i]?.setAttribute(name, style.getPropertyValue(name));
    }
    for (const name of ["class", "style", "tabindex", "role", "aria-expanded"]) copies[i]?.removeAttribute(name);
  });
  const { x, y, width, height } = figure.viewBox.baseVal;
  const paper = document.createElementNS(figure.namespaceURI, "rect");
  const fill = getComputedStyle(figure).backgroundColor;
  for (const [name, value] of Object.entries({ x, y, width, height, fill })) paper.setAttribute(name, String(value));
  copy.prepend(paper);
  copy.removeAttribute("style");
  copy.setAttribute("width", String(Math.ceil(width)));
  copy.setAttribute("height", String(Math.ceil(height)));
  return `${new XMLSerializer().serializeToString(copy)}\n`;
}
