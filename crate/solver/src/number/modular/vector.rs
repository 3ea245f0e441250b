//! Montgomery arithmetic on eight primes at once, for each instruction set.
//!
//! A residue x is held as x · 2^32 modulo p, in [0, p). A product is 64 bits wide, and may be reduced
//! while it is below p · 2^32. As p < 2^31, two more products can be added to such a number without
//! overflow, and one conditional subtraction in its upper half then restores the bound.

pub const LANES: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
// WebAssembly's loads need no alignment, and its allocator is slow to give it.
#[cfg_attr(not(target_family = "wasm"), repr(align(32)))]
pub struct Lanes(pub [u32; LANES]);

/// The primes, their inverses modulo 2^32, and 2^64: a product with that brings a plain residue into
/// Montgomery form.
#[derive(Clone, Copy, Debug)]
pub struct Moduli {
    pub primes: Lanes,
    pub inverses: Lanes,
    pub shift: Lanes,
}

pub trait Vector: Copy {
    type Wide: Copy;

    fn add(self, a: Lanes, b: Lanes, m: &Moduli) -> Lanes;
    fn sub(self, a: Lanes, b: Lanes, m: &Moduli) -> Lanes;
    fn widening_mul(self, a: Lanes, b: Lanes) -> Self::Wide;
    fn wide_add(self, a: Self::Wide, b: Self::Wide) -> Self::Wide;
    /// Brings a number below 2p · 2^32 below p · 2^32.
    fn fold(self, a: Self::Wide, m: &Moduli) -> Self::Wide;
    /// Divides by 2^32.
    fn reduce(self, a: Self::Wide, m: &Moduli) -> Lanes;

    #[inline(always)]
    fn mul(self, a: Lanes, b: Lanes, m: &Moduli) -> Lanes {
        self.reduce(self.widening_mul(a, b), m)
    }

    #[inline(always)]
    fn widening_scale(self, a: Lanes, times: u32) -> Self::Wide {
        self.widening_mul(a, Lanes([times; LANES]))
    }
}

/// Plain loops, which the compiler vectorises as best it can.
#[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
pub mod baseline {
    use std::array::from_fn;

    use super::{LANES, Lanes, Moduli, Vector};

    #[derive(Clone, Copy)]
    pub struct Baseline;

    impl Vector for Baseline {
        type Wide = [u64; LANES];

        fn add(self, a: Lanes, b: Lanes, m: &Moduli) -> Lanes {
            Lanes(from_fn(|i| (a.0[i] + b.0[i]).min((a.0[i] + b.0[i]).wrapping_sub(m.primes.0[i]))))
        }

        fn sub(self, a: Lanes, b: Lanes, m: &Moduli) -> Lanes {
            let difference = |i: usize| a.0[i].wrapping_sub(b.0[i]);
            Lanes(from_fn(|i| difference(i).min(difference(i).wrapping_add(m.primes.0[i]))))
        }

        fn widening_mul(self, a: Lanes, b: Lanes) -> Self::Wide {
            from_fn(|i| u64::from(a.0[i]) * u64::from(b.0[i]))
        }

        fn wide_add(self, a: Self::Wide, b: Self::Wide) -> Self::Wide {
            from_fn(|i| a[i] + b[i])
        }

        fn fold(self, a: Self::Wide, m: &Moduli) -> Self::Wide {
            from_fn(|i| a[i].min(a[i].wrapping_sub(u64::from(m.primes.0[i]) << 32)))
        }

        fn reduce(self, a: Self::Wide, m: &Moduli) -> Lanes {
            let quotients = Lanes(from_fn(|i| (a[i] as u32).wrapping_mul(m.inverses.0[i])));
            let highs = |wide: Self::Wide| Lanes(wide.map(|x| (x >> 32) as u32));
            self.sub(highs(a), highs(self.widening_mul(quotients, m.primes)), m)
        }
    }
}

/// WebAssembly's simd128: two vectors of four primes. Shuffles are slow until a browser has optimised them.
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
pub mod baseline {
    use std::arch::wasm32::*;

    use bytemuck::cast;

    use super::{Lanes, Moduli, Vector};

    #[derive(Clone, Copy)]
    pub struct Baseline;

    /// Applies a function to the low halves of its arguments, and to the high. A build for size
    /// would leave a closure or a loop in its place.
    macro_rules! halfwise {
        ($f:ident($($argument:expr),+)) => { [$f($($argument[0]),+), $f($($argument[1]),+)] };
    }

    #[inline(always)]
    fn halves(a: Lanes) -> [v128; 2] {
        cast(a.0)
    }

    #[inline(always)]
    fn add(a: v128, b: v128, p: v128) -> v128 {
        let sum = u32x4_add(a, b);
        u32x4_min(sum, u32x4_sub(sum, p))
    }

    #[inline(always)]
    fn sub(a: v128, b: v128, p: v128) -> v128 {
        let difference = u32x4_sub(a, b);
        u32x4_min(difference, u32x4_add(difference, p))
    }

    #[inline(always)]
    fn widening_mul(a: v128, b: v128) -> [v128; 2] {
        [u64x2_extmul_low_u32x4(a, b), u64x2_extmul_high_u32x4(a, b)]
    }

    #[inline(always)]
    fn wide_add(a: [v128; 2], b: [v128; 2]) -> [v128; 2] {
        halfwise!(u64x2_add(a, b))
    }

    #[inline(always)]
    fn fold(a: [v128; 2], p: v128) -> [v128; 2] {
        let shifted = halfwise!(u64x2_shl([u64x2_extend_low_u32x4(p), u64x2_extend_high_u32x4(p)], [32, 32]));
        let lowered = halfwise!(u32x4_sub(a, shifted));
        halfwise!(u32x4_min(a, lowered))
    }

    #[inline(always)]
    fn reduce([a, b]: [v128; 2], p: v128, inverse: v128) -> v128 {
        let [c, d] = widening_mul(u32x4_mul(u32x4_shuffle::<0, 2, 4, 6>(a, b), inverse), p);
        let difference = u32x4_shuffle::<1, 3, 5, 7>(u32x4_sub(a, c), u32x4_sub(b, d));
        u32x4_min(difference, u32x4_add(difference, p))
    }

    impl Vector for Baseline {
        type Wide = [[v128; 2]; 2];

        #[inline(always)]
        fn add(self, a: Lanes, b: Lanes, m: &Moduli) -> Lanes {
            Lanes(cast(halfwise!(add(halves(a), halves(b), halves(m.primes)))))
        }

        #[inline(always)]
        fn sub(self, a: Lanes, b: Lanes, m: &Moduli) -> Lanes {
            Lanes(cast(halfwise!(sub(halves(a), halves(b), halves(m.primes)))))
        }

        #[inline(always)]
        fn widening_mul(self, a: Lanes, b: Lanes) -> Self::Wide {
            halfwise!(widening_mul(halves(a), halves(b)))
        }

        #[inline(always)]
        fn widening_scale(self, a: Lanes, times: u32) -> Self::Wide {
            halfwise!(widening_mul(halves(a), [u32x4_splat(times), u32x4_splat(times)]))
        }

        #[inline(always)]
        fn wide_add(self, a: Self::Wide, b: Self::Wide) -> Self::Wide {
            halfwise!(wide_add(a, b))
        }

        #[inline(always)]
        fn fold(self, a: Self::Wide, m: &Moduli) -> Self::Wide {
            halfwise!(fold(a, halves(m.primes)))
        }

        #[inline(always)]
        fn reduce(self, a: Self::Wide, m: &Moduli) -> Lanes {
            Lanes(cast(halfwise!(reduce(a, halves(m.primes), halves(m.inverses)))))
        }
    }
}

/// AVX2 multiplies the even lanes, so the odd ones are shifted down for a second product.
#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::__m256i;

    use bytemuck::cast;
    use pulp::x86::V3;

    use super::{Lanes, Moduli, Vector};

    #[inline(always)]
    fn odd(simd: V3, a: __m256i) -> __m256i {
        simd.avx2._mm256_shuffle_epi32::<0b11_11_01_01>(a)
    }

    #[inline(always)]
    fn highs(simd: V3, wide: [__m256i; 2]) -> Lanes {
        Lanes(cast(simd.avx2._mm256_blend_epi32::<0b1010_1010>(odd(simd, wide[0]), wide[1])))
    }

    impl Vector for V3 {
        type Wide = [__m256i; 2];

        #[inline(always)]
        fn add(self, a: Lanes, b: Lanes, m: &Moduli) -> Lanes {
            let sum = self.avx2._mm256_add_epi32(cast(a.0), cast(b.0));
            Lanes(cast(self.avx2._mm256_min_epu32(sum, self.avx2._mm256_sub_epi32(sum, cast(m.primes.0)))))
        }

        #[inline(always)]
        fn sub(self, a: Lanes, b: Lanes, m: &Moduli) -> Lanes {
            let difference = self.avx2._mm256_sub_epi32(cast(a.0), cast(b.0));
            let raised = self.avx2._mm256_add_epi32(difference, cast(m.primes.0));
            Lanes(cast(self.avx2._mm256_min_epu32(difference, raised)))
        }

        #[inline(always)]
        fn widening_mul(self, a: Lanes, b: Lanes) -> Self::Wide {
            let (a, b) = (cast(a.0), cast(b.0));
            [self.avx2._mm256_mul_epu32(a, b), self.avx2._mm256_mul_epu32(odd(self, a), odd(self, b))]
        }

        #[inline(always)]
        fn wide_add(self, a: Self::Wide, b: Self::Wide) -> Self::Wide {
            [self.avx2._mm256_add_epi64(a[0], b[0]), self.avx2._mm256_add_epi64(a[1], b[1])]
        }

        #[inline(always)]
        fn fold(self, a: Self::Wide, m: &Moduli) -> Self::Wide {
            let (simd, p) = (self.avx2, cast(m.primes.0));
            let even = simd._mm256_sub_epi32(a[0], simd._mm256_slli_epi64::<32>(p));
            let odd = simd._mm256_sub_epi32(a[1], simd._mm256_slli_epi64::<32>(odd(self, p)));
            [simd._mm256_min_epu32(a[0], even), simd._mm256_min_epu32(a[1], odd)]
        }

        #[inline(always)]
        fn reduce(self, a: Self::Wide, m: &Moduli) -> Lanes {
            let (simd, p, inverse) = (self.avx2, cast(m.primes.0), cast(m.inverses.0));
            let multiples = [
                simd._mm256_mul_epu32(simd._mm256_mul_epu32(a[0], inverse), p),
                simd._mm256_mul_epu32(simd._mm256_mul_epu32(a[1], odd(self, inverse)), odd(self, p)),
            ];
            self.sub(highs(self, a), highs(self, multiples), m)
        }
    }
}
