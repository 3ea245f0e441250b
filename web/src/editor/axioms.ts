/** Each axiom's name, a typical argument, and what it says. */
export const AXIOMS: [name: string, argument: string, meaning: string][] = [
  ["graph", "E", "symmetric, without loops"],
  ["connected", "E", "a graph in one piece"],
  ["tree", "E", "a connected graph without cycles"],
  ["forest", "E", "a graph without cycles"],
  ["acyclic", "E", "no directed cycle"],
  ["strongly_connected", "E", "a path from anywhere to anywhere"],
  ["equivalence", "R", "reflexive, symmetric, transitive"],
  ["partial_order", "R", "reflexive, antisymmetric, transitive"],
  ["injective", "f", "no value twice"],
  ["surjective", "f", "every value"],
  ["bijective", "f", "every value just once"],
];
