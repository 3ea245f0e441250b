//! The whole tree of structures: shared among the threads, or sampled to see how large it is.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::generator::{Generator, Share, Visitor, Walk};
use super::levels::Set;
use super::program::Program;
use crate::candidate::Estimate;
use crate::control::Control;
use crate::error::{Error, Result, unless_too_hard};
use crate::poller::Poller;
use crate::tuning::{GENERATION_STEP, SAMPLING_DOUBT, SUBTREES};

/// A structure, as the literals of each of its levels.
type Path = Vec<Set>;

/// A poller that fails after so many `seconds` of counted work.
pub fn allowance<'a>(seconds: f64, control: &Control<'a>) -> Poller<'a> {
    Poller::new(control).up_to((seconds / GENERATION_STEP) as u64)
}

fn children(found: &mut Vec<Path>, generator: &mut Generator, path: &Path) -> Result<()> {
    let walk = Walk { last: path.len(), wants_classes: true, looks: true };
    let keep = &mut |generator: &mut Generator, _| {
        found.push(generator.path.clone());
        let bytes = found.len() * (path.len() + 4) * size_of::<Set>() * rayon::current_num_threads();
        generator.poller.control().afford(2.0 * bytes as f64, "the structures of one level").map(|()| true)
    };
    generator.walk(path, walk, keep).map(drop)
}

/// Calls `visit` on each structure of the last level, with the state of the thread that meets it, and returns those.
pub fn in_parallel<T: Default + Send>(
    program: &Program,
    walk: Walk,
    visit: impl Fn(&mut T, &mut Generator, Share) -> Result<()> + Sync,
    control: &Control,
) -> Result<Vec<T>> {
    let (mut paths, spent) = (vec![Path::new()], AtomicU64::new(0));
    while (1..SUBTREES).contains(&paths.len()) && paths[0].len() < walk.last {
        // A level that does not fit the memory is left to the walks, which store nothing.
        let next = share(program, &paths, &spent, control, false, children);
        let Some(lists) = unless_too_hard(next)? else { break };
        paths = lists.concat();
    }
    share(program, &paths, &spent, control, true, |state, generator, path| {
        let visit = &mut |generator: &mut Generator, share| visit(state, generator, share).map(|()| true);
        generator.walk(path, walk, visit).map(drop)
    })
}

/// Has each thread take one of the `paths` after another. Together they keep to the budget of `control`.
fn share<T: Default + Send>(
    program: &Program,
    paths: &[Path],
    spent: &AtomicU64,
    control: &Control,
    shows_progress: bool,
    work: impl Fn(&mut T, &mut Generator, &Path) -> Result<()> + Sync,
) -> Result<Vec<T>> {
    let (next, has_failed) = (AtomicUsize::new(0), AtomicBool::new(false));
    let thread = |_| {
        let (poller, mut state, mut counted) = (allowance(control.budget(), control), T::default(), 0);
        let mut generator = Generator::new(program, &poller)?;
        while let (index, false) = (next.fetch_add(1, Relaxed), has_failed.load(Relaxed))
            && let Some(path) = paths.get(index)
        {
            control
                .report("generating structures", shows_progress.then(|| index as f64 / paths.len() as f64))?;
            work(&mut state, &mut generator, path)?;
            let more = poller.spent() - std::mem::replace(&mut counted, poller.spent());
            if (spent.fetch_add(more, Relaxed) + more) as f64 * GENERATION_STEP > control.budget() {
                return Err(Error::limit("this would take too long"));
            }
        }
        Ok(state)
    };
    let threads = (0..rayon::current_num_threads().min(paths.len())).into_par_iter().with_max_len(1);
    threads.map(|index| thread(index).inspect_err(|_| has_failed.store(true, Relaxed))).collect()
}

/// The seconds that a `walk` takes, from at most `width` structures of each level that stand for the others. Where
/// the `poller` ends that early, or none of them has a child, the levels are taken to go on growing as they did.
pub fn estimate<'a>(
    program: &'a Program,
    walk: Walk,
    width: usize,
    poller: &'a Poller<'a>,
    visit: Visitor<'_, 'a>,
) -> Result<Estimate> {
    let (mut paths, mut weight, mut costs) = (vec![Path::new()], 1.0, Vec::new());
    let mut sample = || {
        let mut generator = Generator::new(program, poller)?;
        while let Some(level) = paths.first().map(Vec::len) {
            let (before, mut found, mut tried) = (poller.spent(), Vec::new(), 0.0);
            let outcome = paths.iter().try_for_each(|path| {
                tried += 1.0;
                if level < walk.last {
                    children(&mut found, &mut generator, path)
                } else {
                    generator.walk(path, walk, visit).map(drop)
                }
            });
            costs.push(
                weight * paths.len() as f64 / tried * (poller.spent() - before) as f64 * GENERATION_STEP,
            );
            outcome?;
            let kept = found.len().min(width);
            weight *= found.len().max(1) as f64 / kept.max(1) as f64;
            paths =
                (0..kept).map(|index| found[(2 * index + 1) * found.len() / (2 * kept)].clone()).collect();
        }
        Ok(())
    };
    let is_finished = unless_too_hard(sample())?.is_some();
    let seen: f64 = costs.iter().sum();
    if is_finished && weight == 1.0 {
        return Ok(Estimate::known(seen));
    }
    // A level that was cut short costs more than it showed.
    let growth = costs.windows(2).rev().take(2).map(|pair| pair[1] / pair[0]).fold(2.0, f64::max);
    let (last, left) = (costs.last().copied().unwrap_or(f64::INFINITY), walk.last + 1 - costs.len());
    let unseen = (1..=left + usize::from(!is_finished)).map(|further| last * growth.powi(further as i32));
    Ok(Estimate { seconds: seen + unseen.sum::<f64>(), least: seen / SAMPLING_DOUBT })
}
