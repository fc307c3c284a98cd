//! A team of threads that shares the passes of one job.

mod team;

pub(super) use team::{Job, Slot, Team, with_team};
