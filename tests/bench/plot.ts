// Time against n, on logarithmic axes, as SVG.

import { scaleLog } from "d3-scale";

const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"];
const TIMES = { "1 ms": 1e-3, "10 ms": 0.01, "100 ms": 0.1, "1 s": 1, "10 s": 10 };

export function plot(curves) {
  const [x, y] = [scaleLog([8, 20000], [64, 610]), scaleLog([4e-4, 30], [320, 20])];
  const text = (left, top, anchor, words, fill = "#444") =>
    `<text x="${left.toFixed(1)}" y="${top.toFixed(1)}" text-anchor="${anchor}" fill="${fill}">${words}</text>`;
  const rule = (path) => `<path d="${path}" stroke="#ddd"/>`;
  const marks = [
    ...Object.entries(TIMES).flatMap(([name, time]) => [
      rule(`M64 ${y(time).toFixed(1)}H610`),
      text(56, y(time) + 4, "end", name),
    ]),
    ...[10, 100, 1000, 10000].flatMap((n) => [
      rule(`M${x(n).toFixed(1)} 20V320`),
      text(x(n), 338, "middle", `n = ${n}`),
    ]),
    ...curves.flatMap(({ name, points }, index) => {
      const line = points.map(({ n, seconds }) => `${x(n).toFixed(1)},${y(seconds).toFixed(1)}`).join(" ");
      return [
        `<polyline points="${line}" fill="none" stroke="${COLOURS[index]}" stroke-width="2"/>`,
        text(84, 40 + 18 * index, "start", name, COLOURS[index]),
      ];
    }),
  ];
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 350" font-family="sans-serif" font-size="13">
<title>Time against n, on one native thread</title>
<rect width="640" height="350" fill="white"/>
${marks.join("\n")}
</svg>
`;
}
