//! An empirical-Bernstein confidence sequence for the mean μ of independent draws from [0, 1], as in
//! Waudby-Smith and Ramdas, "Estimating Means of Bounded Random Variables by Betting".
//!
//! For x ≥ 0, ln(1 + λx) ≥ λx − λ²x²/2. For x ≤ 1 and λ < 1, ln(1 − λx) ≥ −λx − ψ(λ)x², where
//! ψ(λ) = −ln(1 − λ) − λ. So exp Σ(λx − λ²x²/2 − λμ) and exp Σ(λμ − λx − ψ(λ)x²) are supermartingales,
//! and by Ville's inequality each ever reaches 1/δ with a chance of at most δ. The bounds may therefore
//! be looked at after every draw, at no further cost.

/// The number of values of λ. They are 0.8, 0.4, 0.2, …, and the j-th has the share 1/(j(j + 1)) of δ.
const LAMBDAS: i32 = 40;

#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    pub draws: f64,
    pub sum: f64,
    pub squares: f64,
}

impl Moments {
    pub fn plus(self, other: Self) -> Self {
        Self {
            draws: self.draws + other.draws,
            sum: self.sum + other.sum,
            squares: self.squares + other.squares,
        }
    }

    /// Bounds on μ that hold at all times together, but for a chance `delta`.
    pub fn mean(self, delta: f64) -> [f64; 2] {
        // Near 1 the squares are large though the variance is small, so 1 − x is bounded too.
        let squares = (self.draws - 2.0 * self.sum + self.squares).max(0.0);
        let [lower, upper] = self.above_zero(0.75 * delta);
        let [low, high] =
            Self { draws: self.draws, sum: self.draws - self.sum, squares }.above_zero(0.25 * delta);
        let lower = lower.max(1.0 - high);
        [lower, upper.min(1.0 - low).max(lower)]
    }

    fn above_zero(self, delta: f64) -> [f64; 2] {
        (1..=LAMBDAS).fold([0.0, 1.0], |[lower, upper], j| {
            let lambda = 1.6 * 0.5f64.powi(j);
            let level = (2.0 * f64::from(j * (j + 1))).ln() - delta.ln();
            let psi = -(-lambda).ln_1p() - lambda;
            let low = (self.sum - lambda * self.squares / 2.0 - level / lambda) / self.draws;
            let high = (self.sum + (psi * self.squares + level) / lambda) / self.draws;
            [low.max(lower), high.min(upper)]
        })
    }
}
