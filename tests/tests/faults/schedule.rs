//! Which device is due, on a clock that wraps.

use fieldwire_serial::{Schedule, Slot, Turn};

/// Starting times from which the counter never wraps, wraps during power-up, or wraps later.
const STARTS: [u32; 4] = [0, u32::MAX, u32::MAX - 100_000, u32::MAX - 1_234_567];

/// Follows a schedule in which turn number `n` takes `turn_ms(n)`. Gives each turn's device, and
/// its time in milliseconds from the start. That must not depend on the clock's first value.
fn turns(slots: &[Slot], count: usize, turn_ms: fn(usize) -> u64) -> Vec<(usize, u64)> {
    let runs = STARTS.map(|start| {
        let mut schedule = Schedule::new(slots.to_vec(), start);
        let (mut turns, mut elapsed_us) = (Vec::new(), 0_u64);
        while turns.len() < count {
            elapsed_us += match schedule.next_turn(start.wrapping_add(elapsed_us as u32)) {
                Turn::Device(index) => {
                    turns.push((index, elapsed_us / 1_000));
                    turn_ms(turns.len() - 1) * 1_000
                }
                Turn::WaitUs(0) => panic!("a wait of no time"),
                Turn::WaitUs(us) => us.into(),
            };
        }
        turns
    });
    assert!(runs.iter().all(|run| *run == runs[0]), "{runs:?}");
    runs[0].clone()
}

fn times(slot: Slot, count: usize, turn_ms: fn(usize) -> u64) -> Vec<u64> {
    turns(&[slot], count, turn_ms)
        .iter()
        .map(|turn| turn.1)
        .collect()
}

#[test]
fn a_device_waits_for_its_power_up_time_and_rests_after_each_turn() {
    let expected: Vec<_> = (0..20).map(|n| 200 + 116 * n).collect();
    assert_eq!(times(Slot::new(200, 100), 20, |_| 16), expected);
}

#[test]
fn a_period_does_not_drift() {
    let slot = Slot::new(200, 50).every_ms(250);
    let expected: Vec<_> = (0..20).map(|n| 200 + 250 * n).collect();
    assert_eq!(times(slot, 20, |n| 10 + 7 * n as u64), expected);
}

#[test]
fn a_period_never_beats_the_minimum_interval() {
    let slot = Slot::new(0, 100).every_ms(10);
    assert_eq!(times(slot, 3, |_| 16), [0, 116, 232]);
}

#[test]
fn missed_turns_are_not_made_up_for() {
    let slot = Slot::new(0, 0).every_ms(100);
    let stalls_once = |n| if n == 1 { 1_000 } else { 10 };
    assert_eq!(times(slot, 5, stalls_once), [0, 100, 1_100, 1_200, 1_300]);
}

#[test]
fn a_period_may_be_longer_than_the_counter() {
    let day_ms = 86_400_000;
    let slot = Slot::new(0, 50).every_ms(day_ms);
    assert_eq!(
        times(slot, 3, |_| 16),
        [0, 1, 2].map(|n| n * u64::from(day_ms))
    );
}

#[test]
fn on_a_full_line_every_device_gets_its_turn_and_no_time_is_lost() {
    let expected: Vec<_> = (0..96).map(|n| (n % 32, 200 + 16 * n as u64)).collect();
    assert_eq!(turns(&[Slot::new(200, 100); 32], 96, |_| 16), expected);
}

#[test]
fn a_device_that_is_always_due_does_not_starve_a_slow_one() {
    let slots = [Slot::new(0, 0), Slot::new(0, 0).every_ms(1_000)];
    let all = turns(&slots, 500, |_| 10);
    let slow: Vec<_> = all.iter().filter(|turn| turn.0 == 1).collect();
    assert_eq!(slow.len(), 5);
    for (due, (_, at)) in (0..).step_by(1_000).zip(slow) {
        assert!((due..=due + 10).contains(at), "{at} for {due}");
    }
}

#[test]
fn an_empty_schedule_waits() {
    assert!(matches!(
        Schedule::new([], 0).next_turn(5),
        Turn::WaitUs(1..)
    ));
}

#[test]
fn a_turn_that_is_taken_periods_late_is_not_followed_by_another() {
    let mut schedule = Schedule::new([Slot::new(0, 50).every_ms(1_000)], 0);
    assert_eq!(schedule.next_turn(5_500_000), Turn::Device(0));
    assert_eq!(schedule.next_turn(5_516_000), Turn::WaitUs(984_000));
}
