//! Every command stops soon after it is told to, and stays inside its memory budget.
//!
//! No clock is read. *Work* is counted instead: operations on numbers, and allocations by their size, in
//! units of roughly ten nanoseconds. Each case runs in a pool of one thread, which keeps its own counts.

use std::alloc::{GlobalAlloc, Layout, System};
use std::backtrace::Backtrace;
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};

use itertools::Itertools;
use num_bigint::BigInt;
use num_rational::BigRational;

use super::{Feature, Generator, seeds};
use crate::control::Control;
use crate::error::Result;
use crate::number::{self, Arithmetic, BigBalls, Denominator, Meter, Scalar, Value};
use crate::{Engine, ErrorKind, Format, Host, Options, limits};

/// The most work between two polls, and after a Stop: a fifth of a second in WebAssembly.
const CEILING: u64 = 5_000_000;
/// The memory budget of each case, in MiB.
const MEMORY: usize = 48;

struct Counts {
    is_on: Cell<bool>,
    work: Cell<u64>,
    /// The work at the last poll that said to go on, or else at the first that said to stop.
    polled: Cell<u64>,
    is_stopped: Cell<bool>,
    bytes: Cell<isize>,
}

thread_local! {
    static COUNTS: Counts = const {
        Counts {
            is_on: Cell::new(false),
            work: Cell::new(0),
            polled: Cell::new(0),
            is_stopped: Cell::new(false),
            bytes: Cell::new(0),
        }
    };
    /// The first broken budget, with the functions that were running.
    static FAULT: RefCell<Option<String>> = const { RefCell::new(None) };
}

impl Counts {
    fn add(&self, work: usize, bytes: isize) {
        if !self.is_on.get() {
            return;
        }
        self.work.set(self.work.get() + work as u64);
        self.bytes.set(self.bytes.get() + bytes);
        let fault = match self.work.get() - self.polled.get() > CEILING {
            true if self.is_stopped.get() => "too much work after the Stop",
            true => "too much work between two polls",
            false if self.bytes.get() > (MEMORY << 20) as isize => "too much memory",
            false => return,
        };
        self.is_on.set(false);
        let trace = Backtrace::force_capture().to_string();
        let own = trace.lines().filter(|line| line.contains("liftlab::") && !line.contains("budgets"));
        FAULT.set(Some(format!(
            "{fault}\n{}",
            own.take(6).map(|line| &line[..line.len().min(150)]).join("\n")
        )));
    }
}

/// Counts operations on numbers. It also ends a case that has failed, which might run for hours.
#[inline(never)]
pub fn work(operations: usize) {
    COUNTS.with(|counts| {
        counts.add(operations, 0);
        if !counts.is_on.get() && counts.work.take() > 0 {
            std::panic::resume_unwind(Box::new(()));
        }
    });
}

struct CountingAllocator;

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

// SAFETY: every call is passed on to the system's allocator as it is, and counting never unwinds.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        COUNTS.with(|counts| counts.add(3 + layout.size() / 32, layout.size() as isize));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        COUNTS.with(|counts| counts.add(1, -(layout.size() as isize)));
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let growth = size as isize - layout.size() as isize;
        COUNTS.with(|counts| counts.add(3 + growth.unsigned_abs() / 32, growth));
        unsafe { System.realloc(pointer, layout, size) }
    }
}

/// Cancels after so much work. A poll counts as work too, so that every loop that polls is stopped.
struct StopAfter(u64);

impl Host for StopAfter {
    fn cancelled(&self) -> bool {
        COUNTS.with(|counts| {
            if !counts.is_stopped.get() {
                counts.add(200, 0);
                counts.polled.set(counts.work.get());
                counts.is_stopped.set(counts.work.get() > self.0 || !counts.is_on.get());
            }
            counts.is_stopped.get()
        })
    }
}

const COMMANDS: [&str; 7] = ["count", "query", "sample", "distribution", "sequence", "bounds", "inspect"];

#[derive(Default)]
struct Trial {
    stopped: usize,
    failed: usize,
}

impl Trial {
    fn run(&mut self, command: &str, source: &str, options: &Options, work: u64) {
        let options = &Options { memory: Some(MEMORY), ..options.clone() };
        let text: String = source.chars().take(400).collect();
        let name = format!("{command}, n = {:?}, {:?}\n{text}", options.n, options.engine);
        self.watch(&name, work, |host| match command {
            "count" => crate::count(source, options, host).map(drop),
            "query" => crate::query(source, options, host).map(drop),
            "sample" => crate::sample(source, options, host).map(drop),
            "distribution" => crate::distribution(source, options, host).map(drop),
            "sequence" => crate::sequence(source, &Options { to: options.n, ..options.clone() }, host, drop),
            "models" => {
                crate::models(source, &Options { limit: Some(usize::MAX), ..options.clone() }, host, drop)
                    .map(drop)
            }
            "steps" => crate::steps(source, options, host).map(drop),
            "bounds" => crate::bounds(source, options, host, drop),
            _ => crate::inspect(source, options, host).map(drop),
        });
    }

    /// Runs `call` with a host that stops it after so much `work`.
    fn watch(&mut self, name: &str, work: u64, call: impl FnOnce(&dyn Host) -> Result<()> + Send) {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(8 << 20).build().unwrap();
        let (outcome, fault) = pool.install(|| {
            COUNTS.with(|counts| counts.is_on.set(true));
            let outcome = catch_unwind(AssertUnwindSafe(|| call(&StopAfter(work))));
            COUNTS.with(|counts| counts.is_on.set(false));
            (outcome.ok(), FAULT.take())
        });
        let fault = fault.or(outcome.is_none().then(|| "a panic".into()));
        self.stopped +=
            usize::from(matches!(outcome, Some(Err(error)) if error.kind == ErrorKind::Cancelled));
        if let Some(fault) = fault {
            eprintln!("{name}\n=> {fault}\n");
            self.failed += 1;
        }
    }

    fn finish(self, fewest_stopped: usize) {
        assert!(self.failed == 0, "{} cases broke a budget", self.failed);
        assert!(self.stopped >= fewest_stopped, "only {} cases were stopped", self.stopped);
    }
}

fn budget(host: &dyn Host) -> Control<'_> {
    Control::new(host, None, Some(MEMORY))
}

fn at(n: usize, engine: Engine) -> Options {
    Options { n: Some(n), engine, predicate: Some("E".into()), ..Options::default() }
}

fn generated(engine: Engine, sizes: &[usize], cases: u64) -> Trial {
    let mut trial = Trial::default();
    for seed in seeds(cases) {
        let source = Generator::new(seed, &Feature::ALL).problem().0;
        let command = COMMANDS[seed as usize % COMMANDS.len()];
        let queries = Vec::from_iter((command == "query").then(|| "E(V0,V1)".into()));
        let options = Options { queries, ..at(sizes[seed as usize / COMMANDS.len() % sizes.len()], engine) };
        trial.run(command, &source, &options, CEILING >> (2 + seed % 4));
    }
    trial
}

#[test]
fn generated_problems_keep_their_budgets() {
    generated(Engine::Auto, &[40, 1000, 100_000, 1 << 20, 20_000_000], 70).finish(15);
}

#[test]
fn generated_groundings_keep_their_budgets() {
    generated(Engine::Ground, &[12, 40, 150], 42).finish(12);
}

#[test]
fn classes_and_lists_keep_their_budgets() {
    let mut trial = Trial::default();
    let commands = ["count", "query", "distribution", "sequence", "steps", "inspect", "models", "models"];
    for seed in seeds(48) {
        let source = Generator::new(seed, &Feature::ALL).problem().0;
        let (index, engine) =
            (seed as usize % commands.len(), [Engine::Ground, Engine::Auto][seed as usize / 24 % 2]);
        let queries = Vec::from_iter((commands[index] == "query").then(|| "E(V0,V1)".into()));
        let n = [9, 40, 1000][seed as usize / commands.len() % 3];
        let options = Options { queries, unlabelled: index + 1 < commands.len(), ..at(n, engine) };
        trial.run(commands[index], &source, &options, CEILING >> (2 + seed % 3));
    }
    for (source, unlabelled) in
        ["axiom graph(E)", "axiom bijective(f)"].into_iter().cartesian_product([false, true])
    {
        trial.run("models", source, &Options { unlabelled, ..at(40, Engine::Auto) }, 2 * CEILING);
    }
    trial.finish(15);
}

#[test]
fn generation_keeps_its_budgets() {
    let (mut trial, order) = (Trial::default(), "axiom partial_order(R)");
    let more =
        ["", "forall x, y: exists z: R(x,z) & R(y,z)", "R(x,y) -> (P(x) -> P(y)); exists x: P(x); hidden P"];
    for (more, unlabelled) in more.into_iter().cartesian_product([false, true]) {
        trial.run(
            "count",
            &format!("{order}\n{more}"),
            &Options { unlabelled, ..at(12, Engine::Auto) },
            2 * CEILING,
        );
    }
    trial.finish(6);
}

#[test]
fn long_integers_keep_their_budgets() {
    let mut trial = Trial::default();
    let cases = [
        ("LEQ(x,y) | ~LEQ(x,y)", 1_000_000, 2 * CEILING),
        ("forall x: exists=1 y: f(x,y)", 1 << 20, CEILING / 4),
        ("forall x: exists=1 y: f(x,y)", 1 << 15, 2 * CEILING),
        ("P(x) | ~P(x)\n3/10 1/15 P", 100_000, CEILING),
    ];
    for (source, n, work) in cases {
        trial.run("count", source, &at(n, Engine::Lifted), work);
    }
    // The last stages of a count, which the commands only reach after long work.
    let long: &BigInt = &((BigInt::from(1) << 12_000_000u32) / 7);
    trial.watch("a product", CEILING / 4, |host| {
        number::product(vec![long.clone(); 2], &budget(host)).map(drop)
    });
    trial.watch("printing", CEILING, |host| {
        Value::Exact(BigRational::from(long.clone())).print(&budget(host)).map(drop)
    });
    trial.watch("a division", CEILING, |host| {
        let mut denominator = Denominator::default();
        denominator.include([&BigRational::new(1.into(), 3.into()).into()], 4_000_000u32);
        denominator.divide(long * 3, &budget(host)).map(drop)
    });
    trial.watch("e^x", CEILING / 4, |host| {
        let meter = Meter::new(&budget(host), "");
        let scalar = Scalar::exp(BigRational::new(1.into(), 3.into()));
        meter
            .finish(Ok(BigBalls { bits: limits::PRECISION_BITS, meter: Some(&meter) }.scalar(&scalar)))
            .map(drop)
    });
    trial.finish(6);
}

#[test]
fn long_kernels_keep_their_budgets() {
    let mut trial = Trial::default();
    let cases = [
        ("LEQ(x,y) | ~LEQ(x,y)\n1.5 P(x)", 1_000_000_000),
        ("P(x) & E(x,y) -> P(y)\n1.5 P(x)", 1_000_000_000),
        ("P(x) & E(x,y) -> P(y)\n1.5 P(x)", 200_000),
        ("P(x) | Q(x)\n|P| = 50000\n1.5 Q(x)", 100_000),
        ("P(x) & E(x,y) -> P(y)\n|E| = 30000", 300),
        ("E(x,y) -> E(y,x)\nforall x: exists=3 y: E(x,y)", 400),
        ("LEQ(x,y) & P(x) & E(x,y) -> P(y)\n1.5 P(x)", 5000),
    ];
    for ((source, n), command) in cases.into_iter().cartesian_product(["count", "sample", "distribution"]) {
        trial.run(command, source, &at(n, Engine::Lifted), CEILING / 2);
    }
    trial.finish(4);
}

#[test]
fn idle_quantifiers_keep_their_budgets() {
    let mut trial = Trial::default();
    let source = (0..20).map(|i| format!("{} x{i}: ", ["forall", "exists"][i % 2])).join("") + "E(x0,x19)";
    for (command, engine) in COMMANDS.into_iter().cartesian_product([Engine::Auto, Engine::Ground]) {
        trial.run(command, &source, &at(300, engine), CEILING / 16);
    }
    trial.finish(3);
}

#[test]
fn large_groundings_keep_their_budgets() {
    let mut trial = Trial::default();
    let cases = [
        ("E(x,y) & E(y,z) -> E(x,z)", 60),
        ("1.5 E(x,y) & P(x) -> P(y)", 400),
        ("forall x: exists=2 y: E(x,y)", 110),
        ("E(x,y) | E(y,x)\n|E| = 150", 14),
    ];
    for ((source, n), command) in cases.into_iter().zip(["count", "count", "sample", "sample"]) {
        for work in [CEILING / 100, 2 * CEILING] {
            trial.run(command, source, &at(n, Engine::Ground), work);
        }
    }
    for length in [20_000, 200_000] {
        let clause = format!("p cnf {length} 1\n{} 0", (1..=length).join(" "));
        trial.run(
            "count",
            &clause,
            &Options { format: Some(Format::Cnf), ..Options::default() },
            2 * CEILING,
        );
    }
    trial.finish(3);
}

#[test]
fn bounds_keep_their_budgets() {
    let mut trial = Trial::default();
    let cases = [
        ("0.7 E(x,y) & E(y,z) -> E(x,z); 2 E(x,y) & P(x) -> P(y)", [12, 30, 1000]),
        ("axiom partial_order(E)", [12, 30, 1000]),
        ("(x * y) * z = x * (y * z)", [5, 9, 1000]),
        ("axiom graph(E); ~(E(x,y) & E(y,z) & E(z,x)); |E| = n", [12, 30, 1000]),
    ];
    for (source, sizes) in cases {
        sizes.into_iter().for_each(|n| trial.run("bounds", source, &at(n, Engine::Auto), 2 * CEILING));
    }
    trial.finish(6);
}

#[test]
fn large_programs_keep_their_budgets() {
    let mut trial = Trial::default();
    let edges = "n(X) :- between(1,9,X). 0.3::e(X,Y) :- n(X), n(Y).";
    let rests = ["r(1). r(Y) :- r(X), e(X,Y). query(r(2)).", "query(e(X,Y))."];
    for (rest, (n, command)) in
        rests.into_iter().cartesian_product([(60, "query"), (1000, "query"), (1000, "sample")])
    {
        let options = Options { format: Some(Format::Problog), ..at(n, Engine::Auto) };
        for work in [CEILING / 100, CEILING / 2] {
            trial.run(command, &format!("{edges} {rest}"), &options, work);
        }
    }
    trial.finish(2);
}
