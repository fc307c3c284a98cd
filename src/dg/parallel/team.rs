//! Shares the passes of one simulation among threads.
//!
//! A pass takes tens of microseconds, too short to wake a thread for. So helpers are rayon tasks
//! that stay for many passes and spin between them. The leader never waits for one to arrive: while
//! the pool is busy with other cases, it simply does all the blocks itself.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::SolverError;
use super::block::{Block, Scratch};
use super::boundary::Board;
use super::setup::Setup;
use super::update::Pass;

/// A block, and the last round in which a thread took it.
#[repr(align(128))]
pub(super) struct Slot {
    claimed: AtomicU64,
    block: Mutex<Block>,
}

impl Slot {
    pub fn new(block: Block) -> Self {
        Self { claimed: AtomicU64::new(0), block: Mutex::new(block) }
    }

    pub fn lock(&self) -> MutexGuard<'_, Block> {
        self.block.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What the leader tells the helpers.
#[repr(align(128))]
struct Orders {
    round: AtomicU64,
    pass: Mutex<(u64, Pass)>,
    dismissed: AtomicBool,
}

/// What the helpers tell the leader.
#[derive(Default)]
#[repr(align(128))]
struct Reports {
    blocks_done: AtomicUsize,
    failed: AtomicBool,
    present: AtomicUsize,
}

struct Shared<'a> {
    setup: &'a Setup,
    board: &'a Board,
    slots: &'a [Slot],
    orders: Orders,
    reports: Reports,
}

/// The leader's handle.
pub(super) struct Team<'a> {
    shared: &'a Shared<'a>,
    scratch: &'a mut Scratch,
    /// Blocks done by helpers in all rounds so far.
    delegated: usize,
}

/// Ends the spinning of the other threads when its own stops, even by a panic in a user's closure.
struct Dismissal<'a>(&'a AtomicBool);

impl Drop for Dismissal<'_> {
    fn drop(&mut self) {
        self.0.store(true, Release);
    }
}

fn spin_until(mut ready: impl FnMut() -> bool) {
    let mut spins = 0u32;
    while !ready() {
        spins = spins.saturating_add(1);
        if spins < 2000 { std::hint::spin_loop() } else { std::thread::yield_now() }
    }
}

/// Runs `lead` with one thread for each scratch space, as far as the rayon pool has idle ones.
pub(super) fn with_team<R>(
    setup: &Setup,
    board: &Board,
    slots: &[Slot],
    own: &mut Scratch,
    others: &mut [Scratch],
    lead: impl FnOnce(&mut Team) -> R,
) -> R {
    slots.iter().for_each(|slot| slot.claimed.store(0, Relaxed));
    let orders = Orders {
        round: AtomicU64::new(0),
        pass: Mutex::new((0, Pass::Start)),
        dismissed: AtomicBool::new(false),
    };
    let shared = &Shared { setup, board, slots, orders, reports: Reports::default() };
    let mut team = Team { shared, scratch: own, delegated: 0 };
    if others.is_empty() {
        return lead(&mut team);
    }
    rayon::in_place_scope(|scope| {
        let helpers = others.len();
        for (helper, scratch) in others.iter_mut().enumerate() {
            scope.spawn(move |_| shared.help((slots.len() - 1) * (helpers - helper) / helpers, scratch));
        }
        let dismissal = Dismissal(&shared.orders.dismissed);
        let result = lead(&mut team);
        drop(dismissal);
        // Waiting here, not in rayon, keeps this thread from being drawn into another case.
        spin_until(|| shared.reports.present.load(Acquire) == 0 || shared.reports.failed.load(Acquire));
        result
    })
}

impl Shared<'_> {
    fn help(&self, home: usize, scratch: &mut Scratch) {
        let _dismissal = Dismissal(&self.orders.dismissed);
        self.reports.present.fetch_add(1, Release);
        let mut seen = 0;
        loop {
            spin_until(|| self.orders.round.load(Acquire) > seen || self.orders.dismissed.load(Acquire));
            if self.orders.dismissed.load(Acquire) {
                break;
            }
            let (round, pass) = *self.orders.pass.lock().unwrap_or_else(PoisonError::into_inner);
            self.reports.blocks_done.fetch_add(self.work(round, pass, home, scratch), Release);
            seen = round;
        }
        self.reports.present.fetch_sub(1, Release);
    }

    /// Takes blocks outwards from `home` until it meets other threads, so blocks stay in the same caches.
    fn work(&self, round: u64, pass: Pass, home: usize, scratch: &mut Scratch) -> usize {
        let mut take = |index: usize| {
            let slot = self.slots.get(index).filter(|slot| {
                slot.claimed.load(Relaxed) < round && slot.claimed.fetch_max(round, Relaxed) < round
            })?;
            let mut block = slot.lock();
            if let Err(failure) = self.setup.run(pass, self.board, &mut block, scratch) {
                block.failure = Some(failure);
                self.reports.failed.store(true, Release);
            }
            Some(index)
        };
        let mut ends = [take(home); 2];
        let mut done = 0;
        while ends != [None; 2] {
            ends = [
                ends[0].and_then(|index| take(index.wrapping_sub(1))),
                ends[1].and_then(|index| take(index + 1)),
            ];
            done = done.max(1) + ends.iter().flatten().count();
        }
        done
    }
}

impl Team<'_> {
    /// Runs `pass` on every block. Of several failures it reports the leftmost, whatever the threads did.
    pub fn run(&mut self, pass: Pass) -> Result<(), SolverError> {
        let Shared { orders, reports, slots, .. } = self.shared;
        let round = orders.round.load(Relaxed) + 1;
        *orders.pass.lock().unwrap_or_else(PoisonError::into_inner) = (round, pass);
        orders.round.store(round, Release);
        self.delegated += slots.len() - self.shared.work(round, pass, 0, self.scratch);
        spin_until(|| reports.blocks_done.load(Acquire) == self.delegated || orders.dismissed.load(Acquire));
        if orders.dismissed.load(Acquire) {
            // A helper panicked; rayon passes that on when the scope ends.
            reports.failed.store(true, Release);
        }
        let failure =
            reports.failed.load(Acquire).then(|| slots.iter().find_map(|slot| slot.lock().failure.clone()));
        failure.flatten().map_or(Ok(()), Err)
    }
}
