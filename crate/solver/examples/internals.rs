//! The tables of the benchmark that look inside the solver, each on one thread.
//!
//! `internals ablation FILE N`, `internals kernels`, `internals planner FILE N…` or
//! `internals generated SEED COUNT`

use std::hint::black_box;
use std::time::Instant;

use itertools::Itertools;
use liftlab::report::Inspection;
use liftlab::{Engine, Host, Options, internals};

struct Clock(Instant);

impl Host for Clock {
    fn now(&self) -> f64 {
        self.0.elapsed().as_secs_f64()
    }
}

/// The result, and the least seconds of a few runs; of one, if it is long.
fn timed<T>(work: impl Fn() -> T) -> (T, f64) {
    let once = || {
        let start = Instant::now();
        (work(), start.elapsed().as_secs_f64())
    };
    let (result, first) = once();
    (result, (0..if first < 0.3 { 4 } else { 0 }).map(|_| once().1).fold(first, f64::min))
}

fn ablation(source: &str, n: usize) {
    let runs = [(false, false), (true, false), (true, true)]
        .map(|(sets, cliques)| timed(|| internals::ablation(source, n, sets, cliques).expect("it lifts")));
    assert!(runs.iter().all(|(count, _)| count[..11] == runs[0].0[..11]), "the counts differ");
    println!("{}", runs.map(|(_, seconds)| seconds.to_string()).join(" "));
}

/// Cycles for each product of eight residues, and for one vector multiplication. A chain of 64-bit
/// multiplications, which take three cycles each on current x86 processors, gives the clock rate.
fn kernels() {
    let (length, rounds, chain) = (400, 50_000, 20_000_000);
    let square = |x: u64, _| x.wrapping_mul(x);
    let cycle = timed(|| black_box((0..black_box(chain)).fold(black_box(3), square))).1 / (3 * chain) as f64;
    let [dot, product] = [true, false]
        .map(|is_dot| timed(|| internals::kernel(is_dot, length, rounds)).1 / (length * rounds) as f64);
    let (measured, seconds) = timed(|| internals::multiplier(chain));
    let multiplication = measured.map_or(f64::NAN, |()| seconds / (8 * chain) as f64);
    println!("{} {} {} {}", 1e-9 / cycle, dot / cycle, product / cycle, multiplication / cycle);
}

/// Prints the estimate, the time taken, and that of the other engine, which is stopped once it has lost.
/// A run that meets the `timeout` is left out, unless the estimate or the other engine shows that it is a miss.
fn planner(name: &str, source: &str, n: Option<usize>, timeout: f64) -> Option<()> {
    let (clock, mut options) = (Clock(Instant::now()), Options::default());
    (options.file_name, options.n, options.timeout) = (Some(name.into()), n, Some(timeout));
    let Inspection { plan, queries, .. } = liftlab::inspect(source, &options, &clock).ok()?;
    let run = |options: &Options| match queries.is_empty() {
        true => timed(|| liftlab::count(source, options, &clock).is_ok()),
        false => timed(|| liftlab::query(source, options, &clock).is_ok()),
    };
    let (plan, (is_done, taken)) = (plan?, run(&options));
    options.engine = if plan.engine == Engine::Lifted { Engine::Ground } else { Engine::Lifted };
    options.timeout = Some(taken / 2.0);
    let best = if let (true, other) = run(&options) { other.min(taken) } else { taken };
    let estimate = if is_done { plan.seconds } else { plan.seconds.min(taken) };
    let is_judged = is_done || 10.0 * estimate < taken || best < taken;
    is_judged.then(|| println!("{estimate} {taken} {best} {name}"))
}

fn main() {
    let arguments = std::env::args().skip(1).collect_vec();
    let number = |text: &str| text.parse::<usize>().expect("a whole number");
    let read = |path: &str| std::fs::read_to_string(path).expect("the file is text");
    let generated = |seed: usize| {
        let (source, n) = internals::generated(seed as u64);
        planner(&format!("seed-{seed}.fol"), &source, Some(n), 1.0)
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(16 << 20).build();
    pool.expect("a thread starts").install(|| match arguments.iter().map(String::as_str).collect_vec()[..] {
        ["ablation", path, n] => ablation(&read(path), number(n)),
        ["kernels"] => kernels(),
        ["planner", ref files @ ..] => {
            files.chunks(2).for_each(|f| _ = planner(f[0], &read(f[0]), f[1].parse().ok(), 10.0))
        }
        ["generated", first, count] => {
            (number(first)..).filter_map(generated).take(number(count)).for_each(drop)
        }
        _ => panic!("usage: internals ablation FILE N | kernels | planner FILE N… | generated SEED COUNT"),
    });
}
