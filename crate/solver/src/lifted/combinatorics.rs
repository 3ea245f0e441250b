//! Compositions, which share a number of elements among some places, and the numbers of pairs.

/// The number of ways to share `elements` among `places`.
pub fn compositions(elements: usize, places: usize) -> f64 {
    let (few, many) = (elements.min(places.saturating_sub(1)), elements.max(places.saturating_sub(1)));
    (1..=few).map(|k| (many as f64 + k as f64) / k as f64).product()
}

/// Calls `found` with each way to share `elements` among `places`.
pub fn each_composition<E>(
    elements: u32,
    places: usize,
    mut found: impl FnMut(&[u32]) -> Result<(), E>,
) -> Result<(), E> {
    let mut shares = vec![0; places];
    let Some(first) = shares.first_mut() else { return if elements == 0 { found(&[]) } else { Ok(()) } };
    *first = elements;
    loop {
        found(&shares)?;
        let Some(place) = shares[..places - 1].iter().position(|&share| share > 0) else { return Ok(()) };
        shares[place + 1] += 1;
        shares[0] = std::mem::take(&mut shares[place]) - 1;
    }
}

pub fn pairs(elements: usize) -> u64 {
    elements as u64 * (elements as u64).saturating_sub(1) / 2
}

/// The pairs between groups of `k` and of `m` elements, or within the group if it `is_same`.
pub fn pairs_between(k: u32, m: u32, is_same: bool) -> u64 {
    if is_same { pairs(k as usize) } else { u64::from(k) * u64::from(m) }
}

/// The elements in all classes. With several sorts that may be more than a `usize` of 32 bits holds.
pub fn total(sizes: &[usize]) -> u64 {
    sizes.iter().map(|&size| size as u64).sum()
}

/// Roughly the multiplications in one power.
pub fn power_cost(exponent: u64) -> f64 {
    1.5 * (2.0 + exponent as f64).log2()
}
