//! The race, with members that follow a script.

use std::time::Duration;

use super::*;
use crate::interrupt::CancelToken;
use crate::num::Rational;
use crate::search::member::Member;

/// Spends its whole slices, and asks its script for an answer after each, given its ticks so far and the
/// cost to beat.
struct Scripted<F> {
    ticks: u64,
    script: F,
}

impl<F: FnMut(u64, Option<i64>) -> Answer + Send> Member for Scripted<F> {
    fn work(&mut self, turn: &mut Turn) -> Answer {
        self.ticks += turn.meter.left();
        turn.meter.charge(turn.meter.left());
        (self.script)(self.ticks, turn.best.and_then(|incumbent| incumbent.cost.to_i64()))
    }

    fn effort(&self) -> Effort {
        Effort { ticks: self.ticks, ..Effort::default() }
    }
}

fn runner<'m>(
    name: &'static str,
    share: u64,
    script: impl FnMut(u64, Option<i64>) -> Answer + Send + 'm,
) -> Runner<'m> {
    Runner::direct(name, share, Scripted { ticks: 0, script })
}

/// Answers once it has had `ticks`.
fn after(ticks: u64) -> impl FnMut(u64, Option<i64>) -> Answer + Send {
    move |spent, _| if spent >= ticks { Answer::Bound(Rational::ZERO) } else { Answer::NotYet }
}

fn race(threads: usize, interrupt: &Interrupt) -> Race<'_> {
    Race { threads, interrupt, report: &|_| {}, leaks: false }
}

fn winner(threads: usize, interrupt: &Interrupt, runners: Vec<Runner>) -> (Ending, Option<&'static str>) {
    let mut winner = None;
    let (ending, _) = race(threads, interrupt).run(runners, None, |name, _| {
        winner = Some(name);
        Ruling::Stop
    });
    (ending, winner)
}

#[test]
fn members_take_turns_in_proportion_to_their_shares() {
    let log = Mutex::new(Vec::new());
    let logging = |name: &'static str, share| {
        let (log, mut script) = (&log, after(3_000_000));
        runner(name, share, move |ticks, to_beat| {
            lock(log).push((name, ticks));
            script(ticks, to_beat)
        })
    };
    let result = winner(1, &Interrupt::default(), vec![logging("slow", 1), logging("fast", 3)]);
    assert_eq!(result, (Ending::Stopped, Some("fast")));
    for pair in lock(&log).chunks(2) {
        assert_eq!(pair, [("slow", pair[0].1), ("fast", 3 * pair[0].1)]);
    }
}

#[test]
fn the_earlier_answer_wins_even_if_its_thread_is_slow() {
    for threads in [1, 2, 8] {
        let mut script = after(100_000);
        let sleepy = runner("sleepy", 1, move |ticks, to_beat| {
            std::thread::sleep(Duration::from_millis(1));
            script(ticks, to_beat)
        });
        let runners = vec![runner("quick", 1, after(115_000)), sleepy];
        assert_eq!(winner(threads, &Interrupt::default(), runners).1, Some("sleepy"), "{threads} threads");
    }
}

#[test]
fn costs_to_beat_arrive_at_the_same_moments_at_any_thread_count() {
    let history = |threads| {
        // Each undercuts what it was told by its own step, now and then; naps shuffle the threads.
        let bidder = |name, share, step: i64, period: u64| {
            let mut turns = 0;
            runner(name, share, move |ticks, to_beat| {
                turns += 1;
                std::thread::sleep(Duration::from_micros(ticks % 7 * 40));
                match to_beat.filter(|_| turns % period == 0) {
                    Some(cost) => Answer::Bound((cost - step).into()),
                    None => Answer::NotYet,
                }
            })
        };
        let runners = vec![bidder("a", 1, 3, 2), bidder("b", 2, 7, 5), bidder("c", 5, 11, 7)];
        let (mut heard, mut best) = (Vec::new(), Rational::from(200));
        let first = Solution { cost: best.clone(), plan: FoundPlan::Steps(Default::default()) };
        race(threads, &Interrupt::default()).run(runners, Some(first), |name, answer| {
            let Answer::Bound(cost) = answer else { panic!("{answer:?}") };
            heard.push((name, cost.clone()));
            if cost.is_negative() {
                return Ruling::Stop;
            } else if cost >= best {
                return Ruling::GoOn;
            }
            best = cost.clone();
            Ruling::ToBeat(Solution { cost, plan: FoundPlan::Steps(Default::default()) })
        });
        heard
    };
    let alone = history(1);
    assert!(alone.len() > 50, "{alone:?}");
    for threads in [2, 3, 8] {
        assert_eq!(history(threads), alone, "{threads} threads");
    }
}

#[test]
fn the_race_goes_on_without_a_member_that_gives_up() {
    for threads in [1, 3] {
        let quitter = || runner("quitter", 9, |_, _| Answer::GivesUp);
        let runners = vec![quitter(), runner("plodder", 1, after(1_000_000))];
        assert_eq!(winner(threads, &Interrupt::default(), runners), (Ending::Stopped, Some("plodder")));
        let runners = vec![quitter(), quitter()];
        assert_eq!(winner(threads, &Interrupt::default(), runners), (Ending::AllGaveUp(None), None));
    }
}

#[test]
fn a_token_or_a_deadline_ends_a_race_that_nobody_would_win() {
    for threads in [1, 3] {
        let (token, endless) = (CancelToken::new(), || runner("endless", 1, after(u64::MAX)));
        let canceller = runner("canceller", 1, |ticks, _| {
            if ticks > 1_000_000 {
                token.cancel();
            }
            Answer::NotYet
        });
        let (ending, _) =
            winner(threads, &Interrupt::new(Some(token.clone()), None), vec![endless(), canceller]);
        assert_eq!(ending, Ending::Interrupted(Interruption::Cancelled));
        let deadline = Interrupt::new(None, Some(Duration::from_millis(5)));
        let (ending, _) = winner(threads, &deadline, vec![endless(), endless()]);
        assert_eq!(ending, Ending::Interrupted(Interruption::OutOfTime));
    }
}
