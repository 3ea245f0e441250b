//! The innermost loops, written once for every instruction set.
//!
//! Everything here is inlined, so that it is compiled with the features of the code that dispatches.

use super::vector::{LANES, Lanes, Moduli, Vector};
use crate::number::sparse::Rows;
use crate::number::work;

/// A sum of products, with one reduction at the end. They come in `twos`, and one may be `odd`.
#[inline(always)]
pub fn dot<'a, V: Vector>(
    v: V,
    m: &Moduli,
    twos: impl Iterator<Item = [&'a Lanes; 4]>,
    odd: Option<(&Lanes, &Lanes)>,
) -> Lanes {
    let mut sum = match odd {
        Some((a, b)) => v.widening_mul(*a, *b),
        None => v.widening_mul(Lanes::default(), Lanes::default()),
    };
    for [a, b, c, d] in twos {
        work::count(2);
        sum = v.fold(v.wide_add(sum, v.wide_add(v.widening_mul(*a, *b), v.widening_mul(*c, *d))), m);
    }
    v.reduce(sum, m)
}

/// Σ `values[i]` · `times` over the terms, divided by 2^32, as those factors are not in Montgomery form.
#[inline(always)]
fn combination<V: Vector>(v: V, m: &Moduli, values: &[Lanes], terms: &[[u32; 2]]) -> Lanes {
    let (twos, odd) = terms.as_chunks();
    let mut sum = match *odd {
        [[i, times]] => v.widening_scale(values[i as usize], times),
        _ => v.widening_scale(Lanes::default(), 0),
    };
    for &[[i, s], [j, t]] in twos {
        let (x, y) = (v.widening_scale(values[i as usize], s), v.widening_scale(values[j as usize], t));
        sum = v.fold(v.wide_add(sum, v.wide_add(x, y)), m);
    }
    v.reduce(sum, m)
}

/// Multiplying by `shift` restores Montgomery form.
#[inline(always)]
pub fn sparse_product<V: Vector>(v: V, m: &Moduli, rows: Rows, lists: [&[Lanes]; 2], sums: &mut Vec<Lanes>) {
    let ((matrix, rows), [factors, values], shift) = (rows, lists, m.shift);
    for row in rows {
        let mut sum = Lanes::default();
        for run in matrix.runs_of(row) {
            let (terms, factor) = matrix.run(run);
            let part = combination(v, m, values, terms);
            sum = v.add(sum, if factor == 0 { part } else { v.mul(part, factors[factor], m) }, m);
        }
        sums.push(v.mul(sum, shift, m));
    }
}

#[inline(always)]
pub fn sparse_scatter<V: Vector>(v: V, m: &Moduli, rows: Rows, lists: [&[Lanes]; 2], sums: &mut [Lanes]) {
    let ((matrix, rows), [factors, values], shift) = (rows, lists, m.shift);
    for row in rows {
        let shifted = v.mul(values[row], shift, m);
        for run in matrix.runs_of(row) {
            let (terms, factor) = matrix.run(run);
            let value = if factor == 0 { shifted } else { v.mul(shifted, factors[factor], m) };
            for &[column, times] in terms {
                let sum = &mut sums[column as usize];
                *sum = v.add(*sum, v.reduce(v.widening_scale(value, times), m), m);
            }
        }
    }
}

/// `x` times eight integers below 2^31, divided by 2^32 for each.
#[inline(always)]
pub fn times_all<V: Vector>(v: V, m: &Moduli, x: Lanes, factors: &[u32; LANES]) -> Lanes {
    let mut product = x;
    for &[a, b] in factors.as_chunks().0 {
        product = v.mul(product, v.reduce(v.widening_scale(Lanes([a; LANES]), b), m), m);
    }
    product
}

#[inline(always)]
pub fn power<V: Vector>(v: V, m: &Moduli, base: Lanes, exponent: u64, one: Lanes) -> Lanes {
    let (mut power, mut square, mut rest) = (one, base, exponent);
    while rest > 0 {
        if rest & 1 == 1 {
            power = v.mul(power, square, m);
        }
        square = v.mul(square, square, m);
        rest >>= 1;
    }
    power
}

/// The number of independent chains that hides a multiplication's latency.
const CHAINS: usize = 4;

/// Multiplies `a[i]` by `x`^i.
#[inline(always)]
pub fn dilate<V: Vector>(v: V, m: &Moduli, a: &mut [Lanes], x: Lanes, one: Lanes) {
    let square = v.mul(x, x, m);
    let mut powers: [Lanes; CHAINS] = [one, x, square, v.mul(square, x, m)];
    let step = v.mul(square, square, m);
    for chunk in a.chunks_mut(CHAINS) {
        for (a, power) in chunk.iter_mut().zip(&mut powers) {
            *a = v.mul(*a, *power, m);
            *power = v.mul(*power, step, m);
        }
    }
}

/// Sets `table[k]` to `x`^(k(k−1)/2). From k to k + 4 that gains a factor x^(4k + 6).
#[inline(always)]
pub fn triangular_powers<V: Vector>(v: V, m: &Moduli, table: &mut [Lanes], x: Lanes, one: Lanes) {
    let (mut values, mut steps) = ([one; CHAINS], [one; CHAINS]);
    for k in 0..CHAINS {
        values[k] = power(v, m, x, (k * k.saturating_sub(1) / 2) as u64, one);
        steps[k] = power(v, m, x, (CHAINS * k + CHAINS * (CHAINS - 1) / 2) as u64, one);
    }
    let growth = power(v, m, x, (CHAINS * CHAINS) as u64, one);
    for chunk in table.chunks_mut(CHAINS) {
        for ((entry, value), step) in chunk.iter_mut().zip(&mut values).zip(&mut steps) {
            (*entry, *value, *step) = (*value, v.mul(*value, *step, m), v.mul(*step, growth, m));
        }
    }
}

/// Writes k! upwards into one table, and n!/(n − k)! downwards into the other: two chains, which hide
/// each other's latency. It goes on from `at`, which has both products, their next factors, and 1.
#[inline(always)]
pub fn factorials<V: Vector>(v: V, m: &Moduli, tables: [&mut [Lanes]; 2], at: &mut [Lanes; 5]) {
    let ([rising, falling], [mut up, mut down, mut low, mut high, one]) = (tables, *at);
    for (rising, falling) in rising.iter_mut().zip(falling.iter_mut().rev()) {
        (*rising, *falling) = (up, down);
        (up, down) = (v.mul(up, low, m), v.mul(down, high, m));
        (low, high) = (v.add(low, one, m), v.sub(high, one, m));
    }
    *at = [up, down, low, high, one];
}

#[inline(always)]
pub fn multiply<'a, V: Vector>(v: V, m: &Moduli, a: &mut [Lanes], b: impl IntoIterator<Item = &'a Lanes>) {
    for (a, b) in a.iter_mut().zip(b) {
        *a = v.mul(*a, *b, m);
    }
}

#[inline(always)]
pub fn add_scaled<V: Vector>(v: V, m: &Moduli, sums: &mut [Lanes], a: &[Lanes], x: Lanes) {
    work::count(sums.len().min(a.len()));
    for (sum, a) in sums.iter_mut().zip(a) {
        *sum = v.add(*sum, v.mul(*a, x, m), m);
    }
}

#[inline(always)]
pub fn add_products<V: Vector>(v: V, m: &Moduli, sums: &mut [Lanes], a: &[Lanes], b: &[Lanes]) {
    for ((sum, a), b) in sums.iter_mut().zip(a).zip(b) {
        *sum = v.add(*sum, v.mul(*a, *b, m), m);
    }
}

#[inline(always)]
pub fn add_scaled_products<V: Vector>(v: V, m: &Moduli, sums: &mut [Lanes], [a, b]: [&[Lanes]; 2], x: Lanes) {
    for ((sum, a), b) in sums.iter_mut().zip(a).zip(b) {
        *sum = v.add(*sum, v.mul(v.mul(*a, *b, m), x, m), m);
    }
}

/// The number-theoretic transform of at least four numbers, which it leaves in bit-reversed order.
/// `twiddles[h + j]` is the j-th power of a root of unity of order 2h.
#[inline(always)]
pub fn transform<V: Vector>(v: V, m: &Moduli, a: &mut [Lanes], twiddles: &[Lanes]) {
    let mut half = a.len() / 2;
    work::count(half * a.len().ilog2() as usize);
    while half > 2 {
        for block in a.chunks_exact_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            for ((x, y), twiddle) in low.iter_mut().zip(high).zip(&twiddles[half..]) {
                (*x, *y) = (v.add(*x, *y, m), v.mul(v.sub(*x, *y, m), *twiddle, m));
            }
        }
        half /= 2;
    }
    // In the last two rounds, three twiddles in four are 1.
    for [w, x, y, z] in a.as_chunks_mut().0 {
        let (p, q, r) = (v.add(*w, *y, m), v.add(*x, *z, m), v.sub(*w, *y, m));
        let s = v.mul(v.sub(*x, *z, m), twiddles[3], m);
        (*w, *x, *y, *z) = (v.add(p, q, m), v.sub(p, q, m), v.add(r, s, m), v.sub(r, s, m));
    }
}

/// The same transform from bit-reversed input. After [`transform`], it leaves len · `a[−i]` at i.
#[inline(always)]
pub fn transform_back<V: Vector>(v: V, m: &Moduli, a: &mut [Lanes], twiddles: &[Lanes]) {
    for [w, x, y, z] in a.as_chunks_mut().0 {
        let (p, q, r) = (v.add(*w, *x, m), v.sub(*w, *x, m), v.add(*y, *z, m));
        let s = v.mul(v.sub(*y, *z, m), twiddles[3], m);
        (*w, *x, *y, *z) = (v.add(p, r, m), v.add(q, s, m), v.sub(p, r, m), v.sub(q, s, m));
    }
    let mut half = 4;
    while half < a.len() {
        for block in a.chunks_exact_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            for ((x, y), twiddle) in low.iter_mut().zip(high).zip(&twiddles[half..]) {
                let turned = v.mul(*y, *twiddle, m);
                (*x, *y) = (v.add(*x, turned, m), v.sub(*x, turned, m));
            }
        }
        half *= 2;
    }
}
