//! A state as a *key*: a few words, cut into fields of one size.

/// What one element adds to a key. The default is nothing.
#[derive(Clone, Copy, Default)]
pub struct Unit {
    word: usize,
    value: u64,
}

impl Unit {
    pub fn times(self, factor: u32) -> Self {
        Self { value: self.value * u64::from(factor), ..self }
    }

    /// Adds so many elements, or takes them away.
    #[inline(always)]
    pub fn add(self, key: &mut [u64], count: i64) {
        key[self.word] = key[self.word].wrapping_add(self.value.wrapping_mul(count as u64));
    }
}

pub struct Packing {
    /// The words in a key.
    pub width: usize,
    bits: u32,
    /// 1 in each field.
    pub units: Vec<Unit>,
}

impl Packing {
    /// For so many `fields`, each with a number up to `largest`.
    pub fn new(fields: usize, largest: usize) -> Self {
        let bits = largest.max(1).ilog2() + 1;
        let across = (u64::BITS / bits) as usize;
        let unit = |field: usize| Unit { word: field / across, value: 1 << ((field % across) as u32 * bits) };
        Self { width: fields.div_ceil(across).max(1), bits, units: (0..fields).map(unit).collect() }
    }

    #[inline(always)]
    pub fn get(&self, key: &[u64], field: usize) -> u32 {
        let unit = self.units[field];
        (key[unit.word] >> unit.value.trailing_zeros()) as u32 & ((1 << self.bits) - 1)
    }

    /// Calls `found` on each field that is not 0, in ascending order, with its number.
    #[inline(always)]
    pub fn each(&self, key: &[u64], mut found: impl FnMut(usize, u32)) {
        let (across, mask) = ((u64::BITS / self.bits) as usize, (1 << self.bits) - 1);
        for (index, mut word) in key.iter().copied().enumerate() {
            let mut field = index * across;
            while word != 0 {
                if word & mask != 0 {
                    found(field, (word & mask) as u32);
                }
                (word, field) = (word >> self.bits, field + 1);
            }
        }
    }
}

#[inline(always)]
pub fn hash(key: &[u64]) -> u64 {
    let mut hash = 0u64;
    for word in key {
        hash = (hash ^ word ^ word >> 31).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        hash ^= hash >> 32;
    }
    hash
}

/// One of so many `shards`, a power of two. It reads bits of the hash that tables do not.
#[inline(always)]
pub fn shard(key: &[u64], shards: usize) -> usize {
    if shards == 1 { 0 } else { (hash(key) >> 40) as usize & (shards - 1) }
}
