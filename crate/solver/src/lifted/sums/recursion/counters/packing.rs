//! A histogram as a *key*: a few words, with a field for each live kind.

use crate::lifted::sums::recursion::histogram::KindId;

#[derive(Clone, Copy)]
struct Field {
    word: usize,
    shift: u32,
    /// 1 in this field; 0 for a spent kind, which is thereby forgotten.
    unit: u64,
}

pub struct Packing {
    /// The words in a key.
    pub width: usize,
    bits: u32,
    fields: Vec<Field>,
}

impl Packing {
    /// For up to `elements` of so many `kinds`, of which the first are `live`.
    pub fn new(kinds: usize, live: usize, elements: usize) -> Self {
        let bits = elements.max(1).ilog2() + 1;
        let across = (u64::BITS / bits) as usize;
        let field = |kind: usize| match (kind % across) as u32 * bits {
            shift if kind < live => Field { word: kind / across, shift, unit: 1 << shift },
            _ => Field { word: 0, shift: 0, unit: 0 },
        };
        Self { width: live.div_ceil(across).max(1), bits, fields: (0..kinds).map(field).collect() }
    }

    #[inline(always)]
    pub fn count(&self, key: &[u64], kind: KindId) -> u32 {
        let field = &self.fields[kind as usize];
        (key[field.word] >> field.shift) as u32 & ((1 << self.bits) - 1)
    }

    /// Adds so many elements of a kind, or takes them away.
    #[inline(always)]
    pub fn add(&self, key: &mut [u64], kind: KindId, count: i64) {
        let field = &self.fields[kind as usize];
        key[field.word] = key[field.word].wrapping_add(field.unit.wrapping_mul(count as u64));
    }

    /// Calls `found` on each kind that is present, in ascending order, with its count.
    #[inline(always)]
    pub fn each(&self, key: &[u64], mut found: impl FnMut(KindId, u32)) {
        let (across, mask) = (u64::BITS / self.bits, (1 << self.bits) - 1);
        for (index, mut word) in key.iter().copied().enumerate() {
            let mut kind = index as u32 * across;
            while word != 0 {
                if word & mask != 0 {
                    found(kind, (word & mask) as u32);
                }
                (word, kind) = (word >> self.bits, kind + 1);
            }
        }
    }
}

/// Hash tables use its lowest and its highest bits, which leaves the middle ones for shards.
#[inline(always)]
pub fn hash(key: &[u64]) -> u64 {
    let mut hash = 0u64;
    for word in key {
        hash = (hash ^ word ^ word >> 31).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        hash ^= hash >> 32;
    }
    hash
}
