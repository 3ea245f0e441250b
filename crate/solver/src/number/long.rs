//! Long integers, under a [`Control`].
//!
//! An operation of num-bigint cannot be interrupted, and takes many seconds on the longest results. So
//! each is divided here until its pieces take milliseconds, and those run side by side.

use std::ops::Range;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rayon::join;
use rayon::prelude::*;

use super::work;
use crate::control::Control;
use crate::error::{Diagnostic, Result};
use crate::limits;
use crate::tuning::{LONG_BIT_BYTES, LONG_PIECE_BITS, PARALLEL_FACTORS, UNPOLLED_BITS};

/// Fails if an exact result with this many bits is beyond the limit.
pub fn check_size(bits: f64) -> Result<()> {
    if bits <= limits::RESULT_BITS as f64 {
        return Ok(());
    }
    let digits = bits * std::f64::consts::LOG10_2;
    let size = if digits.is_finite() { format!("up to {digits:.1e}") } else { "too many".into() };
    let message = format!("the exact count has {size} digits, and the limit is 20 million");
    Err(Diagnostic::new(message).hint("try a smaller domain").limit())
}

fn afford(bits: f64, control: &Control) -> Result<()> {
    check_size(bits).and_then(|()| control.afford(LONG_BIT_BYTES * bits, "the exact count"))
}

fn poll(bits: u64, control: &Control) -> Result<()> {
    if bits > UNPOLLED_BITS { control.check() } else { Ok(()) }
}

/// Runs both halves of a tree with so many `leaves`.
pub fn halves<T: Send>(leaves: usize, half: impl Fn(usize) -> Result<T> + Sync) -> Result<[T; 2]> {
    let (low, high) =
        if leaves < PARALLEL_FACTORS { (half(0), half(1)) } else { join(|| half(0), || half(1)) };
    Ok([low?, high?])
}

/// The quotient and the remainder by 2^`bits`.
fn split(value: &BigInt, bits: u64) -> (BigInt, BigInt) {
    let high = value >> bits;
    let low = value - (&high << bits);
    (high, low)
}

/// Toom-3, at the points 0, 1, −1, −2 and ∞ (Bodrato and Zanoni, "Integer and Polynomial Multiplication:
/// Towards Optimal Toom-Cook Matrices").
pub fn multiply(a: &BigInt, b: &BigInt, control: &Control) -> Result<BigInt> {
    let (short, long) = if a.bits() <= b.bits() { (a, b) } else { (b, a) };
    poll(long.bits(), control)?;
    if short.bits() * long.bits() <= LONG_PIECE_BITS * LONG_PIECE_BITS {
        work::count(((short.bits() * long.bits()) >> 15) as usize);
        return Ok(a * b);
    }
    let [i, j] = [a, b].map(|factor| factor.trailing_zeros().unwrap_or(0));
    if i + j > UNPOLLED_BITS {
        return Ok(multiply(&(a >> i), &(b >> j), control)? << (i + j));
    }
    if 2 * short.bits() <= long.bits() {
        let parts: [_; 2] = split(long, long.bits() / 2).into();
        let [high, low] = halves(PARALLEL_FACTORS, |half| multiply(short, &parts[half], control))?;
        return Ok((high << (long.bits() / 2)) + low);
    }
    let width = long.bits().div_ceil(3);
    let [xs, ys] = [a, b].map(|factor| {
        let (rest, x0) = split(factor, width);
        let (x2, x1) = split(&rest, width);
        let (at_one, at_minus_one) = (&x0 + &x2 + &x1, &x0 + &x2 - x1);
        let at_minus_two = ((&at_minus_one + &x2) << 1u8) - &x0;
        [x0, at_one, at_minus_one, at_minus_two, x2]
    });
    let values: Result<Vec<_>> = xs.into_par_iter().zip(ys).map(|(x, y)| multiply(&x, &y, control)).collect();
    let [z0, at_one, at_minus_one, at_minus_two, z4]: [_; 5] = values?.try_into().expect("five points");
    let (odd, alternating) = ((&at_one - &at_minus_one) >> 1u8, at_minus_one - &z0);
    let z3 = ((&alternating - (at_minus_two - at_one) / 3u8) >> 1u8) + (&z4 << 1u8);
    let (z2, z1) = (alternating + &odd - &z4, odd - &z3);
    Ok([z3, z2, z1, z0].into_iter().fold(z4, |sum, z| (sum << width) + z))
}

/// For `a` ≥ 0 and `b` > 0 (Burnikel and Ziegler, "Fast Recursive Division").
pub fn div_rem(a: &BigInt, b: &BigInt, control: &Control) -> Result<(BigInt, BigInt)> {
    poll(a.bits(), control)?;
    if a.bits() <= 2 * LONG_PIECE_BITS || b.bits() <= 64 || a < b {
        return Ok(a.div_rem(b));
    }
    let quotient_bits = a.bits() - b.bits();
    let dropped = b.bits().saturating_sub(quotient_bits + 32);
    if dropped == 0 {
        let half = quotient_bits / 2;
        let (a_high, a_low) = split(a, half);
        let (high, rest) = div_rem(&a_high, b, control)?;
        let (low, rest) = div_rem(&((rest << half) + a_low), b, control)?;
        return Ok(((high << half) + low, rest));
    }
    // The leading bits give the quotient, or one more.
    let ((a_high, a_low), (b_high, b_low)) = (split(a, dropped), split(b, dropped));
    let (quotient, rest) = div_rem(&a_high, &b_high, control)?;
    let rest = (rest << dropped) + a_low - multiply(&quotient, &b_low, control)?;
    Ok(if rest.is_negative() { (quotient - 1, rest + b) } else { (quotient, rest) })
}

/// For `a` ≥ 0 and `b` > 0. After one division, its time is quadratic in the length of `b` alone.
pub fn gcd(a: &BigInt, b: &BigInt, control: &Control) -> Result<BigInt> {
    let (mut rest, twos) = (div_rem(a, b, control)?.1, b.trailing_zeros().unwrap_or(0));
    let (mut odd, twos) = (b >> twos, twos.min(rest.trailing_zeros().unwrap_or(twos)));
    while let Some(zeros) = rest.trailing_zeros() {
        poll(rest.bits() / 4, control)?;
        rest >>= zeros;
        if rest < odd {
            std::mem::swap(&mut rest, &mut odd);
        }
        rest -= &odd;
    }
    Ok(odd << twos)
}

pub fn power(base: &BigInt, exponent: u64, control: &Control) -> Result<BigInt> {
    (0..u64::BITS - exponent.leading_zeros()).rev().try_fold(BigInt::one(), |power, bit| {
        let square = multiply(&power, &power, control)?;
        if exponent >> bit & 1 == 1 { multiply(&square, base, control) } else { Ok(square) }
    })
}

/// The product of `f(i)` for each i of the `range`, along a balanced tree.
fn tree(range: Range<usize>, f: &(impl Fn(usize) -> BigInt + Sync), control: &Control) -> Result<BigInt> {
    if range.len() <= 1 {
        return Ok(range.last().map_or_else(BigInt::one, f));
    }
    let ends = [range.start, range.start.midpoint(range.end), range.end];
    let [low, high] = halves(range.len(), |half| tree(ends[half]..ends[half + 1], f, control))?;
    multiply(&low, &high, control)
}

/// It fails if the product is beyond the limit on results.
pub fn product(factors: Vec<BigInt>, control: &Control) -> Result<BigInt> {
    afford(factors.iter().map(|factor| factor.bits().saturating_sub(1) as f64).sum(), control)?;
    control.check()?;
    tree(0..factors.len(), &|i| factors[i].clone(), control)
}

/// It fails if n! is beyond the limit on results.
pub fn factorial(n: usize, control: &Control) -> Result<BigInt> {
    afford(n as f64 * (n.max(1) as f64 / std::f64::consts::E).log2(), control)?;
    tree(1..n + 1, &BigInt::from, control)
}

/// In decimal, with its sign.
pub fn digits(value: &BigInt, control: &Control) -> Result<String> {
    control.afford(LONG_BIT_BYTES * value.bits() as f64, "the digits of the count")?;
    control.check()?;
    let levels = (4 * value.bits() / LONG_PIECE_BITS).checked_ilog2().unwrap_or(0);
    if levels == 0 {
        return Ok(value.to_string());
    }
    let width = ((value.bits() as f64 * std::f64::consts::LOG10_2) as usize >> levels) + 1;
    let mut fives = vec![power(&5.into(), width as u64, control)?];
    for level in 0..levels as usize - 1 {
        fives.push(multiply(&fives[level], &fives[level], control)?);
    }
    let text = padded_digits(&value.abs(), width << levels, &fives, control)?;
    Ok([if value.is_negative() { "-" } else { "" }, text.trim_start_matches('0')].concat())
}

/// Exactly `width` digits. The last of `fives` is 5^(`width`/2), and each is the square of the one before.
fn padded_digits(value: &BigInt, width: usize, fives: &[BigInt], control: &Control) -> Result<String> {
    let Some((five, fives)) = fives.split_last().filter(|_| !value.is_zero()) else {
        let text = value.to_string();
        return control.check().map(|()| "0".repeat(width - text.len()) + &text);
    };
    let (shifted, bits) = split(value, width as u64 / 2);
    let (high, rest) = div_rem(&shifted, five, control)?;
    let parts = [high, (rest << (width / 2)) + bits];
    Ok(halves(PARALLEL_FACTORS, |half| padded_digits(&parts[half], width / 2, fives, control))?.concat())
}
