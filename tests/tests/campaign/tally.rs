//! The course of a campaign, and its count.

use std::fmt;

use fastrand::Rng;

/// How a call ended. Whatever else could happen fails the test where it is seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// The value is the device's, or the write has taken effect.
    Right,
    /// An error.
    Error,
    /// The future was dropped, or the polled command cancelled.
    GivenUp,
    /// A wrong value, from bytes that pass every check the protocol has.
    Uncatchable,
    /// A write that only its own undeclared echo confirmed.
    EchoedWrite,
}

/// A driver on a link with its device.
pub(crate) trait Rig {
    /// Gives the device new values, makes one call, with faults or without, and judges it.
    fn call(&mut self, rng: &mut Rng, faulty: bool) -> End;
}

/// The calls on one protocol.
#[derive(Default)]
pub(crate) struct Tally {
    clean: u64,
    /// The calls with faults, by their [`End`].
    faulty: [u64; 5],
}

impl Tally {
    /// Makes this protocol's `percent` of all calls, spread over `rigs`. Three in four have faults,
    /// and every other call must be right, however the one before it ended.
    pub(crate) fn run(protocol: &str, percent: u64, rigs: Vec<Box<dyn Rig>>) {
        let calls = crate::soak_calls().unwrap_or(20_000) * percent / 100;
        let (mut tally, count) = (Self::default(), rigs.len() as u64);
        for (seed, mut rig) in (0..).zip(rigs) {
            let mut rng = Rng::with_seed(seed);
            for number in (seed..calls).step_by(count as usize) {
                let faulty = rng.u8(..4) > 0;
                let end = rig.call(&mut rng, faulty);
                if faulty {
                    tally.faulty[end as usize] += 1;
                } else {
                    assert_eq!(end, End::Right, "{protocol}: clean call {number}");
                    tally.clean += 1;
                }
            }
        }
        println!("\n{protocol}: {calls} calls, {tally}");
        for end in [End::Right, End::Error, End::GivenUp] {
            assert!(
                tally.faulty[end as usize] > calls / 200,
                "the faults hardly ever end in {end:?}"
            );
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [right, error, given_up, uncatchable, echoed] = self.faulty;
        write!(
            f,
            "{} clean and right. With faults: {right} right, {error} errors, {given_up} given up, \
             {uncatchable} wrong past every check, {echoed} writes confirmed only by an echo",
            self.clean
        )
    }
}

/// True once in `times`.
pub(crate) fn one_in(rng: &mut Rng, times: u8) -> bool {
    rng.u8(..times) == 0
}
