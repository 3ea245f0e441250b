use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::One;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::arithmetic::{convolve_directly, running_products};
use super::modular::Residues;
use super::*;
use crate::control::Control;
use crate::error::Result;

const PRIMES: [u32; 8] =
    [2130706433, 2113929217, 2099249153, 2095054849, 2088763393, 2077229057, 2070937601, 2047868929];

impl Value {
    pub fn is_zero(&self) -> bool {
        self.ball().is_zero()
    }

    pub fn fraction(&self) -> Option<String> {
        self.print(&Control::unlimited()).unwrap()
    }
}

fn ratio(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

/// Σ baseᵢ^exponentᵢ.
struct Powers(Vec<(Scalar, u64)>);

impl Sum for Powers {
    fn evaluate<A: Arithmetic>(&self, a: &A, _: &Meter) -> Result<Vec<A::Number>> {
        Ok(vec![self.0.iter().fold(a.zero(), |sum, (base, k)| a.add(&sum, &a.power(&a.scalar(base), *k)))])
    }
}

impl Powers {
    fn denominator(&self) -> Denominator {
        let mut denominator = Denominator::default();
        self.0.iter().for_each(|(base, k)| denominator.include([base], *k));
        denominator
    }

    fn exact(&self) -> BigRational {
        exact(self, &self.denominator(), &Control::unlimited()).unwrap().remove(0)
    }

    fn decimal(&self) -> String {
        Value::Real(real(self, &self.denominator(), 40, &Control::unlimited()).unwrap().remove(0)).decimal()
    }
}

#[test]
fn exact_and_real_sums_agree_with_big_rationals() {
    let mut random = Pcg64::seed_from_u64(1);
    for _ in 0..200 {
        let mut term =
            || (ratio(random.random_range(-30..30), random.random_range(1..13)), random.random_range(0..400));
        let terms = [term(), term(), term()];
        let expected: BigRational = terms.iter().map(|(base, k)| base.pow(*k)).sum();
        let sum = Powers(terms.map(|(base, k)| (base.into(), k as u64)).to_vec());
        let found = sum.exact();
        assert_eq!((found.numer(), found.denom()), (expected.numer(), expected.denom()));
        let (rounded, precise): (String, String) = (sum.decimal(), Value::Exact(expected).decimal());
        let parts = |text: &str| {
            text.split_once('e').map(|(m, e)| (m.parse::<f64>().unwrap(), e.to_owned())).unwrap()
        };
        assert!(
            (parts(&rounded).0 - parts(&precise).0).abs() < 1e-11 && parts(&rounded).1 == parts(&precise).1
        );
    }
}

/// A matrix times some integers, and then its transpose times those sums, with the factors 1, −1 and −3.
struct Rows(Sparse, Vec<i64>);

impl Sum for Rows {
    fn evaluate<A: Arithmetic>(&self, a: &A, _: &Meter) -> Result<Vec<A::Number>> {
        let (factors, mut sums) = ([1, -1, -3].map(|factor| a.integer(factor)), Vec::new());
        let values: Vec<_> = self.1.iter().map(|&value| a.integer(value)).collect();
        a.sparse_product((&self.0, 0..self.0.rows.len()), &factors, &values, &mut sums);
        let mut columns = vec![a.zero(); values.len()];
        a.sparse_scatter((&self.0, 0..self.0.rows.len()), &factors, &sums, &mut columns);
        Ok([sums, columns].concat())
    }
}

#[test]
fn sparse_products_agree_with_big_integers() {
    let (mut random, mut matrix, mut expected) = (Pcg64::seed_from_u64(5), Sparse::default(), Vec::new());
    let values: Vec<i64> = [-1, 0].into_iter().chain((0..6).map(|_| random.random())).collect();
    let mut columns = vec![BigInt::ZERO; values.len()];
    for length in 0..200 {
        let mut entries = Vec::new();
        for term in 0..length % 40 {
            let (column, factor) = (random.random_range(0..=length % 8), term / 7 % 3);
            let times = if length < 100 { MOST_TIMES } else { random.random_range(1..MOST_TIMES) };
            matrix.push(column, times, factor);
            entries.push((column as usize, BigInt::from(times) * (1 - 2 * i64::from(factor))));
        }
        matrix.end_row();
        let sum: BigInt = entries.iter().map(|(column, entry)| entry * values[*column]).sum();
        entries.iter().for_each(|(column, entry)| columns[*column] += entry * &sum);
        expected.push(BigRational::from(sum));
    }
    expected.extend(columns.into_iter().map(BigRational::from));
    assert_eq!(
        exact(&Rows(matrix, values), &Denominator::default(), &Control::unlimited()).unwrap(),
        expected
    );
}

#[test]
fn weights_that_a_modulus_divides_are_exact() {
    let p = i64::from(PRIMES[0]);
    for base in [ratio(p, 3), ratio(3, p), ratio(p * i64::from(PRIMES[1]), 1)] {
        assert_eq!(Powers(vec![(base.clone().into(), 9)]).exact(), base.pow(9));
    }
}

#[test]
fn results_at_the_size_bound_keep_their_sign() {
    for k in 180..520 {
        assert_eq!(Powers(vec![(Scalar::integer(-2), k)]).exact(), ratio(-2, 1).pow(k as i32));
    }
}

#[test]
fn long_results_are_rebuilt_and_printed() {
    let value = Powers(vec![(Scalar::integer(10), 60_000), (Scalar::integer(7), 1)]).exact();
    assert_eq!(Value::Exact(value).fraction().unwrap(), format!("1{}7", "0".repeat(59_999)));
}

#[test]
fn real_weights_have_right_digits() {
    let exp = |numerator, denominator| Scalar::exp(ratio(numerator, denominator));
    let minus = |scalar: Scalar| Scalar { factor: -scalar.factor, ..scalar };
    assert!(Powers(vec![(exp(1, 1), 1)]).decimal().starts_with("2.7182818284590"));
    assert_eq!(Powers(vec![(exp(1_000_000, 1), 1_000_000)]).decimal(), "1.78577875159256e434294481903");
    // e^(10⁻³⁰) − 1 loses a hundred bits.
    let tiny = Scalar::exp(BigRational::new(BigInt::one(), BigInt::from(10).pow(30)));
    assert_eq!(Powers(vec![(tiny, 1), (Scalar::integer(-1), 1)]).decimal(), "1.00000000000000e-30");
    assert_eq!(Powers(vec![(exp(1, 2), 6), (minus(exp(1, 1)), 3)]).decimal(), "0e0");
}

#[test]
fn decimals_round_correctly() {
    let decimal = |numerator, denominator| Value::Exact(ratio(numerator, denominator)).decimal();
    assert_eq!(decimal(-2, 3), "-6.66666666666667e-1");
    assert_eq!(decimal(9_999_999_999_999_999, 1), "1.00000000000000e16");
    assert_eq!(decimal(1_234_567_890_123_455, 1000), "1.2345678901235e12");
}

fn kernels_match_plain_loops(residues: &Residues) {
    let mut random = Pcg64::seed_from_u64(2);
    for len in [0, 1, 2, 7, 16, 17, 33, 500, 700] {
        let integers: Vec<i64> = (0..2 * len + 1).map(|_| random.random()).collect();
        let numbers: Vec<_> = integers.iter().map(|&k| residues.integer(k)).collect();
        let (a, b, x) = (&numbers[..len], &numbers[len..2 * len], &numbers[2 * len]);
        let dot: BigInt = (0..len).map(|i| BigInt::from(integers[i]) * integers[len + i]).sum();
        let expected = PRIMES.map(|p| u32::try_from((&dot % p + p) % p).unwrap());
        assert_eq!(residues.plain(&residues.dot(a, b)), expected);
        let powers: Vec<_> = residues.powers(x).take(len).collect();
        let products: Vec<_> = a.iter().zip(b).map(|(a, b)| residues.mul(a, b)).collect();
        assert_eq!(residues.pointwise(a, b), products);
        let (mut sums, mut others) = (b.to_vec(), b.to_vec());
        residues.accumulate(&mut sums, &products, x);
        residues.accumulate_products(&mut others, a, b, x);
        assert_eq!(sums, others);
        let mut sums = b.to_vec();
        residues.accumulate(&mut sums, a, x);
        assert!((0..len).all(|i| sums[i] == residues.add(&b[i], &residues.mul(&a[i], x))));
        assert_eq!(
            residues.triangular_powers(x, len),
            running_products(residues, residues.one(), powers.iter()).collect::<Vec<_>>()
        );
        let (factorials, inverses) = residues.factorials(len);
        assert_eq!(residues.pointwise(&factorials, &inverses), vec![residues.one(); len + 1]);
        assert_eq!(factorials[len], residues.big_integer(&(1..=len).map(BigInt::from).product()));
        assert_eq!(
            residues.dot(&residues.dilated(a, x), &vec![residues.one(); len]),
            residues.dot(a, &powers)
        );
        assert_eq!(residues.convolve(a, b, 2 * len), convolve_directly(residues, a, b, 2 * len));
        // A copy is not taken for a square.
        let copy = a.to_vec();
        assert_eq!(residues.convolve(a, a, len), convolve_directly(residues, a, &copy, len));
    }
}

#[test]
fn every_instruction_set_matches_plain_loops() {
    let one = BigInt::one();
    kernels_match_plain_loops(&Residues::new(PRIMES, &one));
    #[cfg(target_arch = "x86_64")]
    {
        let mut baseline = Residues::new(PRIMES, &one);
        baseline.avx2 = None;
        kernels_match_plain_loops(&baseline);
    }
}

#[test]
fn blocks_of_any_length_match_the_plain_convolution() {
    let (one, mut random) = (BigInt::one(), Pcg64::seed_from_u64(4));
    // The greatest power of 2 in each of these less 1 is 2^24, 2^8, 2^6 and 2.
    for prime in [PRIMES[0], 769, 193, 2_147_483_647] {
        let residues = Residues::new([prime; 8], &one);
        for _ in 0..20 {
            let len = random.random_range(1..1500);
            let [a, b] = [(); 2].map(|()| {
                (0..random.random_range(0..900))
                    .map(|_| residues.integer(random.random()))
                    .collect::<Vec<_>>()
            });
            assert!(residues.convolve(&a, &b, len) == convolve_directly(&residues, &a, &b, len), "{prime}");
        }
    }
}

#[test]
fn millers_recurrence_matches_squaring() {
    let (one, control) = (BigInt::one(), Control::unlimited());
    let (residues, meter) = (Residues::new(PRIMES, &one), Meter::new(&control, ""));
    let mut random = Pcg64::seed_from_u64(3);
    for round in 0..300 {
        let degrees: Vec<_> = (0..1 + round % 3).map(|_| Degree::UpTo(random.random_range(0..14))).collect();
        let ring = Polynomials::new(&residues, &degrees, &meter);
        let mut base = ring.zero();
        for _ in 0..random.random_range(1..4) {
            let powers: Vec<u64> = degrees.iter().map(|_| random.random_range(0..5) / 2).collect();
            base = ring.add(&base, &ring.times_monomial(ring.integer(random.random_range(-3..4)), &powers));
        }
        let exponent = random.random_range(5..12);
        let (fast, plain) =
            (ring.power(&base, exponent), power_by_squaring(&base, exponent, |a, b| ring.mul(a, b)).unwrap());
        assert!(ring.is_zero(&ring.sub(&fast, &plain)), "round {round}");
    }
}

#[test]
fn products_by_lines_match_those_of_single_terms() {
    let (one, control) = (BigInt::one(), Control::unlimited());
    let (residues, meter) = (Residues::new(PRIMES, &one), Meter::new(&control, ""));
    let random = &mut Pcg64::seed_from_u64(4);
    for round in 0..400 {
        let mut degree = |_| {
            if random.random() {
                Degree::UpTo(random.random_range(0..9))
            } else {
                Degree::Modulo(random.random_range(1..7))
            }
        };
        let degrees: Vec<_> = (0..1 + round % 3).map(&mut degree).collect();
        let ring = Polynomials::new(&residues, &degrees, &meter);
        let mut coefficient =
            |index| random.random_ratio(1 + round % 4, 4).then(|| (index, random.random_range(-9..9)));
        let [a, b] =
            [(); 2].map(|()| (0..ring.len()).filter_map(&mut coefficient).collect::<Vec<(usize, i64)>>());
        let powers = |index: usize| ring.exponents(index).iter().map(|&power| u64::from(power));
        let mut expected = vec![0; ring.len()];
        for (&(i, x), &(j, y)) in itertools::iproduct!(&a, &b) {
            if let Some(k) = ring.index(powers(i).zip(powers(j)).map(|(s, t)| s + t)) {
                expected[k] += x * y;
            }
        }
        let term = |&(index, value): &(usize, i64)| {
            ring.times_monomial(ring.integer(value), &powers(index).collect::<Vec<_>>())
        };
        let [a, b] =
            [a, b].map(|terms| terms.iter().fold(ring.zero(), |sum, next| ring.add(&sum, &term(next))));
        let product = ring.mul(&a, &b);
        for (index, value) in expected.into_iter().enumerate() {
            assert_eq!(
                product.coefficient(index).copied().unwrap_or_default(),
                residues.integer(value),
                "round {round}"
            );
        }
    }
}

#[test]
fn long_integers_agree_with_num_bigint() {
    let (random, control) = (&mut Pcg64::seed_from_u64(6), &Control::unlimited());
    let mut number = |words: usize, round: usize| {
        // Runs of ones and of zeros bring out the carries and the corrections.
        let word = |_| [random.random(), u32::MAX, random.random::<u32>() >> 31][round % 3];
        let words = (0..words).map(word).chain([1]).collect();
        BigInt::new(num_bigint::Sign::Plus, words) << (round % 4 / 3 * 9000)
    };
    let lengths =
        [(0, 0), (9000, 1), (9000, 9000), (9000, 8990), (20_000, 9000), (30_000, 700), (14_000, 11_000)];
    for (round, (long, short)) in lengths.repeat(3).into_iter().enumerate() {
        let (a, b) = (number(long, round), number(short, round / 2));
        assert!(long::multiply(&-&a, &b, control).unwrap() == -&a * &b, "round {round}");
        for a in [a.clone(), &a * &b - 1] {
            let (quotient, rest) = long::div_rem(&a, &b, control).unwrap();
            assert!(BigInt::ZERO <= rest && rest < b && quotient * &b + rest == a, "round {round}");
        }
        assert!(long::digits(&-&b, control).unwrap() == (-&b).to_string(), "round {round}");
        let [x, y, common] = [3, 20, 2].map(|words| number(words, round));
        let expected = num_integer::gcd(&x * &common, &y * &common);
        assert_eq!(gcd(&(x * &common), &(y * common), control).unwrap(), expected);
    }
    assert!(long::power(&6.into(), 200_001, control).unwrap() == BigInt::from(6).pow(200_001));
    for n in [0, 1, 2, 5, 30_000] {
        assert!(factorial(n, control).unwrap() == (1..=n).map(BigInt::from).product(), "{n}");
    }
    assert_eq!(factorial(1_000_000_000, control).unwrap_err().kind, crate::ErrorKind::Limit);
}

#[test]
fn long_tables_of_factorials_are_right() {
    let (one, n) = (BigInt::one(), 2 * crate::tuning::TABLE_STRIDE + 5);
    let residues = Residues::new(PRIMES, &one);
    let (factorials, inverses) = residues.factorials(n);
    assert!(factorials[n] == residues.big_integer(&factorial(n, &Control::unlimited()).unwrap()));
    assert!(residues.pointwise(&factorials, &inverses) == vec![residues.one(); n + 1]);
}

#[test]
fn no_fixed_primes_make_a_real_sum_zero() {
    let is_prime = |p: u32| (2..=p.isqrt()).all(|q| !p.is_multiple_of(q));
    let largest = (0..1u32 << 31).rev().filter(|&p| p % 4 == 3 && is_prime(p) && is_prime(p / 2));
    let primes: Vec<u32> = largest.take(16).collect();
    let (huge, one) = (BigRational::from(BigInt::from(10).pow(400)), BigRational::one());
    let term =
        |factor: BigRational, exponent: &BigRational| (Scalar { factor, exponent: exponent.clone() }, 1);
    // The difference is a multiple of each prime.
    let multiple = BigRational::from(primes.iter().product::<BigInt>());
    let sum = Powers(vec![term(&huge + &multiple, &one), term(-huge, &one)]);
    assert_eq!(sum.decimal()[..12], Powers(vec![term(multiple, &one)]).decimal()[..12]);
    // The exponents differ by a multiple of each p − 1.
    let steps: BigInt = primes.iter().map(|p| p - 1).product();
    let tiny = BigRational::new(steps, BigInt::from(7).pow(300));
    let sum = Powers(vec![term(one.clone(), &tiny), term(-one, &ratio(0, 1))]);
    assert_eq!(sum.decimal()[..12], Value::Exact(tiny).decimal()[..12]);
}
