use super::*;
use crate::control::Control;
use crate::error::Error;

/// It has an estimate once it is given a budget of `setup`, and then takes `seconds`.
struct Method {
    setup: f64,
    estimate: Estimate,
    seconds: f64,
}

fn method(setup: f64, estimate: Estimate, seconds: f64) -> Method {
    Method { setup, estimate, seconds }
}

fn estimate(method: &mut Method, control: &Control) -> Attempt<Estimate> {
    if control.budget() < method.setup { Err(Failure::OverBudget) } else { Ok(method.estimate) }
}

fn refined(methods: impl IntoIterator<Item = Method>) -> Race<Method> {
    let mut race: Race<_> = methods.into_iter().collect();
    race.refine(&Control::unlimited(), estimate).unwrap();
    race
}

/// The seconds of the method that finishes, and the seconds that were lost before it.
fn finish(mut race: Race<Method>) -> (f64, f64) {
    let mut lost = 0.0;
    loop {
        let run = |method: &mut Method, control: &Control| match method.seconds {
            seconds if seconds.is_nan() => Err(Error::limit("out of memory").into()),
            seconds if seconds <= control.budget() => Ok(seconds),
            _ => {
                lost += control.budget();
                Err(Failure::OverBudget)
            }
        };
        if let Some(seconds) = race.run_on_probation(&Control::unlimited(), run).unwrap() {
            return (seconds, lost);
        }
        race.refine(&Control::unlimited(), estimate).unwrap();
    }
}

#[test]
fn a_long_set_up_is_waited_for_only_while_it_could_pay() {
    for (rival, winner) in [(100.0, 0.1), (1.0, 1.0)] {
        let race =
            refined([method(5.0, Estimate::known(0.1), 0.1), method(0.0, Estimate::known(rival), rival)]);
        assert_eq!(finish(race), (winner, 0.0));
    }
}

#[test]
fn an_instant_method_ends_the_search() {
    let race = refined([method(0.0, Estimate::known(1e-5), 1e-5), method(0.0, Estimate::known(1e-9), 1e-9)]);
    assert_eq!(finish(race), (1e-5, 0.0));
}

#[test]
fn a_flattering_estimate_loses_no_more_than_the_rival_takes() {
    let flattering = method(0.0, Estimate { seconds: 0.1, least: 0.01 }, 1000.0);
    assert_eq!(finish(refined([flattering, method(0.0, Estimate::known(2.0), 2.0)])), (2.0, 2.0));
}

#[test]
fn a_flattering_estimate_does_not_keep_a_rival_from_its_own() {
    let flattering = method(0.0, Estimate { seconds: 0.125, least: 0.01 }, 1000.0);
    assert_eq!(finish(refined([flattering, method(0.1, Estimate::known(0.25), 0.25)])), (0.25, 0.25));
}

#[test]
fn the_next_method_takes_over_at_a_limit() {
    let race = refined([method(0.0, Estimate::known(1.0), f64::NAN), method(0.0, Estimate::known(2.0), 2.0)]);
    assert_eq!(finish(race), (2.0, 0.0));
}
