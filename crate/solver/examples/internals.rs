//! The tables of the benchmark that look inside the solver, each on one thread.
//!
//! `internals ablation FILE N`, `internals kernels` or `internals planner FILE N…`

use std::hint::black_box;
use std::time::Instant;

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

fn ablation(path: &str, n: usize) {
    let source = std::fs::read_to_string(path).expect("the file is text");
    let runs = [(false, false), (true, false), (true, true)].map(|(sets, cliques)| {
        timed(|| internals::ablation(&source, n, sets, cliques, &()).expect("it lifts"))
    });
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

/// The estimate, the time taken, and that of the other engine, which is stopped once it has lost.
fn planner(path: &str, n: Option<usize>) {
    let (source, clock) = (std::fs::read_to_string(path).expect("the file is text"), Clock(Instant::now()));
    let mut options = Options::default();
    (options.file_name, options.n, options.timeout) = (Some(path.into()), n, Some(10.0));
    let Ok(liftlab::report::Inspection { plan: Some(plan), queries, .. }) =
        liftlab::inspect(&source, &options, &clock)
    else {
        return;
    };
    let seconds = |options: &Options| {
        let (is_done, seconds) = timed(|| match queries.is_empty() {
            true => liftlab::count(&source, options, &clock).is_ok(),
            false => liftlab::query(&source, options, &clock).is_ok(),
        });
        is_done.then_some(seconds)
    };
    let Some(taken) = seconds(&options) else { return };
    options.engine = if plan.engine == Engine::Lifted { Engine::Ground } else { Engine::Lifted };
    options.timeout = Some(taken);
    println!("{} {taken} {} {path}", plan.seconds, seconds(&options).unwrap_or(taken).min(taken));
}

fn main() {
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .stack_size(16 << 20)
        .build()
        .expect("a thread starts")
        .install(|| {
            let arguments: Vec<_> = std::env::args().skip(1).collect();
            match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
                ["ablation", path, n] => ablation(path, n.parse().expect("a size")),
                ["kernels"] => kernels(),
                ["planner", ref files @ ..] => {
                    files.chunks(2).for_each(|file| planner(file[0], file[1].parse().ok()))
                }
                _ => panic!("usage: internals ablation FILE N | kernels | planner FILE N…"),
            }
        });
}
