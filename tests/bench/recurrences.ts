// Textbook sequences and triangles from n = 0 to `last`, by their recurrences.

/** T(0,0) = 1, and each entry comes from T(n-1,k-1) and T(n-1,k), which are 0 outside the triangle. */
const triangle = (step) => (last) => {
  const rows = [[1n]];
  for (let n = 1; n <= last; n++) {
    const above = (k) => rows[n - 1][k] ?? 0n;
    rows.push(Array.from({ length: n + 1 }, (_, k) => step(BigInt(n), BigInt(k), above(k - 1), above(k))));
  }
  return rows;
};

export const TRIANGLES = {
  pascal: triangle((_n, _k, left, right) => left + right),
  eulerian: triangle((n, k, left, right) => (n - k) * left + (k + 1n) * right),
  stirlingFirst: triangle((n, _k, left, right) => left + (n - 1n) * right),
  stirlingSecond: triangle((_n, k, left, right) => left + k * right),
};

export const SEQUENCES = {
  /** B(n+1) is the sum of C(n,k) B(k). */
  bell(last) {
    const terms = [1n];
    for (const row of TRIANGLES.pascal(last - 1)) terms.push(row.reduce((sum, ways, k) => sum + ways * terms[k], 0n));
    return terms;
  },
  derangements(last) {
    const terms = [1n, 0n];
    for (let n = 2; n <= last; n++) terms.push(BigInt(n - 1) * (terms[n - 1] + terms[n - 2]));
    return terms;
  },
};
