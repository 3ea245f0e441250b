// Seeded random sentences, each with its meaning as a function, so that a plain enumerator can count them.

const ARITIES = { A: 1, B: 1, E: 2 };

function generator(seed) {
  let state = seed;
  const below = (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
  return { below, pick: (choices) => choices[below(choices.length)] };
}

const CONNECTIVES = [
  ["&", (a, b) => a && b],
  ["|", (a, b) => a || b],
  ["->", (a, b) => !a || b],
  ["<->", (a, b) => a === b],
];

const QUANTIFIERS = [
  ["forall", (k, n) => k === n],
  ["exists", (k) => k > 0],
  ["exists=1", (k) => k === 1],
  ["exists<=1", (k) => k <= 1],
  ["exists>=2", (k) => k >= 2],
  ["exists 1 mod 2", (k) => k % 2 === 1],
];

/** Text, and a function of a world and the values of the variables. */
function formula(random, depth, bound) {
  const free = ["x", "y", "z"].find((name) => !bound.includes(name));
  const kind = bound.length === 0 ? 0 : depth <= 0 ? 6 : random.below(6);
  if (kind <= 1 && free) {
    const [word, accepts] = random.pick(QUANTIFIERS);
    const [text, holds] = formula(random, depth - 1, [...bound, free]);
    const witnesses = (world, at) => world.elements.filter((a) => holds(world, { ...at, [free]: a })).length;
    return [`(${word} ${free}: ${text})`, (world, at) => accepts(witnesses(world, at), world.elements.length)];
  }
  if (kind === 2) {
    const [text, holds] = formula(random, depth - 1, bound);
    return [`~${text}`, (world, at) => !holds(world, at)];
  }
  if (kind < 6) {
    const [sign, combine] = random.pick(CONNECTIVES);
    const [[left, a], [right, b]] = [formula(random, depth - 1, bound), formula(random, depth - 1, bound)];
    return [`(${left} ${sign} ${right})`, (world, at) => combine(a(world, at), b(world, at))];
  }
  const name = random.pick(["A", "B", "E", "E"]);
  const places = Array.from({ length: ARITIES[name] }, () => random.pick(bound));
  return [
    `${name}(${places})`,
    (world, at) =>
      world.holds(
        name,
        places.map((place) => at[place]),
      ),
  ];
}

export function randomProblems(count) {
  const random = generator(2021);
  return Array.from({ length: count }, () => {
    const [text, holds] = formula(random, 2 + random.below(3), []);
    const names = Object.keys(ARITIES).filter((name) => text.includes(`${name}(`));
    const weights = Object.fromEntries(
      names.map((name) => [name, [random.pick([1, 2, -1, 1e9]), random.pick([1, 3])]]),
    );
    const limited = random.below(3) === 0 ? random.pick(names) : null;
    const lines = [text, ...names.map((name) => `weight ${name} = ${weights[name]}`), limited && `|${limited}| <= 2`];
    return { source: lines.filter(Boolean).join("\n"), n: random.pick([0, 1, 2, 2, 3, 3]), holds, weights, limited };
  });
}

/** The weighted count, world by world. */
export function enumerate({ n, holds, weights, limited }) {
  const elements = Array.from({ length: n }, (_, a) => a);
  const atoms = Object.keys(weights).flatMap((name) => Array(n ** ARITIES[name]).fill(name));
  let total = 0n;
  for (let bits = 0; bits < 2 ** atoms.length; bits++) {
    const isTrue = (atom) => ((bits >> atom) & 1) === 1;
    const world = { elements, holds: (name, [a, b = 0]) => isTrue(atoms.indexOf(name) + a + n * b) };
    if (atoms.filter((name, atom) => name === limited && isTrue(atom)).length > 2 || !holds(world, {})) continue;
    total += atoms.reduce((weight, name, atom) => weight * BigInt(weights[name][isTrue(atom) ? 0 : 1]), 1n);
  }
  return total;
}
