//! Jobs that wait for a worker, and how long they can expect to wait.
//!
//! The wait is the work ahead of a job, at the pace that its queue has kept since it was last empty. So it suits any
//! machine and any mix of requests. A job's work is the time that one like it usually takes.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// A queue's pace is unknown until it has been watched for this long, so until then every job may wait.
pub(super) const SHORTEST_WATCH: Duration = Duration::from_millis(250);
/// Beyond this time the older half of what was seen is forgotten, so that the pace follows a change in the requests.
const LONGEST_WATCH: Duration = Duration::from_secs(10);
/// The pace is taken as if the queue had also kept the usual one for this long. So one slow job is no sign of overload.
const GOODWILL: Duration = Duration::from_secs(1);

/// The number of a job. Earlier jobs have lower ones.
pub(super) type Ticket = u64;

#[derive(Clone, Copy)]
pub(super) struct Needs {
    /// The bytes that the job takes while it runs.
    pub(super) memory: u64,
    pub(super) work: Duration,
    pub(super) is_small: bool,
    /// The longest wait that is still of use to it.
    pub(super) patience: Duration,
}

pub(super) struct Entry<Job> {
    pub(super) ticket: Ticket,
    pub(super) needs: Needs,
    pub(super) job: Job,
}

pub(super) struct Queue<Job> {
    entries: VecDeque<Entry<Job>>,
    waiting_work: Duration,
    watched_since: Instant,
    finished_work: Duration,
}

impl<Job> Queue<Job> {
    pub(super) fn new() -> Self {
        Self {
            entries: VecDeque::new(),
            waiting_work: Duration::ZERO,
            watched_since: Instant::now(),
            finished_work: Duration::ZERO,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn first(&self) -> Option<&Entry<Job>> {
        self.entries.front()
    }

    pub(super) fn push(&mut self, entry: Entry<Job>, now: Instant) {
        if self.entries.is_empty() {
            self.watched_since = now;
            self.finished_work = Duration::ZERO;
        }
        self.waiting_work += entry.needs.work;
        self.entries.push_back(entry);
    }

    pub(super) fn remove(&mut self, ticket: Ticket) -> Option<Entry<Job>> {
        let entry = self.entries.remove(self.entries.binary_search_by_key(&ticket, |entry| entry.ticket).ok()?)?;
        self.waiting_work -= entry.needs.work;
        Some(entry)
    }

    /// Notes that a job which came through this queue has ended.
    pub(super) fn count_finished(&mut self, needs: Needs) {
        self.finished_work += needs.work;
    }

    /// Whether the job that came last is expected to wait too long.
    pub(super) fn is_last_late(&mut self, running_work: Duration, now: Instant) -> bool {
        let is_late = self.lateness(running_work, now);
        self.entries.back().is_some_and(|last| is_late(self.waiting_work - last.needs.work, last.needs))
    }

    /// The jobs that are expected to wait too long, each once the earlier ones among them have left.
    pub(super) fn all_late(&mut self, running_work: Duration, now: Instant) -> Vec<Ticket> {
        let is_late = self.lateness(running_work, now);
        let mut ahead = Duration::ZERO;
        let mut late = Vec::new();
        for entry in &self.entries {
            if is_late(ahead, entry.needs) { late.push(entry.ticket) } else { ahead += entry.needs.work }
        }
        late
    }

    /// The test for a job with so much work ahead of it. Running jobs count as done, so doubt favours the job.
    fn lateness(&mut self, running_work: Duration, now: Instant) -> impl Fn(Duration, Needs) -> bool + use<Job> {
        if now - self.watched_since > LONGEST_WATCH {
            self.watched_since += (now - self.watched_since) / 2;
            self.finished_work /= 2;
        }
        let watched = now - self.watched_since;
        let slowness = (watched + GOODWILL).div_duration_f64(self.finished_work + running_work + GOODWILL);
        move |ahead, needs| watched >= SHORTEST_WATCH && ahead.as_secs_f64() * slowness > needs.patience.as_secs_f64()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: Duration = Duration::from_secs(1);
    const PAGE: Needs = Needs {
        memory: 3_000_000,
        work: Duration::from_millis(125),
        is_small: false,
        patience: Duration::from_secs(5),
    };

    fn of_pages(count: u64, now: Instant) -> Queue<()> {
        let mut queue = Queue::new();
        (0..count).for_each(|ticket| queue.push(Entry { ticket, needs: PAGE, job: () }, now));
        queue
    }

    #[test]
    fn as_many_jobs_may_wait_as_the_pace_serves_in_time() {
        let start = Instant::now();
        let mut queue = of_pages(200, start);
        assert!(queue.all_late(SECOND, start + SHORTEST_WATCH / 2).is_empty());
        // At half the usual pace, twenty jobs take five seconds.
        assert_eq!(queue.all_late(SECOND, start + 3 * SECOND), Vec::from_iter(21..200));
        assert!(queue.is_last_late(SECOND, start + 3 * SECOND));
        (0..150).for_each(|_| queue.count_finished(PAGE));
        assert!(
            queue.all_late(SECOND, start + 3 * SECOND).is_empty() && !queue.is_last_late(SECOND, start + 3 * SECOND)
        );
    }

    #[test]
    fn a_large_job_that_runs_long_is_no_sign_of_overload() {
        let start = Instant::now();
        assert!(of_pages(200, start).all_late(10 * SECOND, start + SECOND).is_empty());
    }

    #[test]
    fn a_few_jobs_wait_behind_one_that_is_slower_than_it_looked_whatever_their_memory() {
        let start = Instant::now();
        let mut queue = Queue::new();
        (0..6)
            .for_each(|ticket| queue.push(Entry { ticket, needs: Needs { memory: 1 << 30, ..PAGE }, job: () }, start));
        assert!(queue.all_late(Duration::from_millis(1), start + 5 * SECOND).is_empty());
    }

    #[test]
    fn a_patient_job_waits_behind_those_that_are_refused() {
        let start = Instant::now();
        let mut queue = of_pages(30, start);
        queue.push(Entry { ticket: 30, needs: Needs { patience: 7 * SECOND, ..PAGE }, job: () }, start);
        assert_eq!(queue.all_late(SECOND, start + 3 * SECOND), Vec::from_iter(21..30));
    }

    #[test]
    fn an_earlier_pace_is_forgotten() {
        let start = Instant::now();
        let mut queue = of_pages(200, start);
        (0..10_000).for_each(|_| queue.count_finished(PAGE));
        let first_refusal = (1..100).find(|&seconds| queue.is_last_late(PAGE.work, start + seconds * SECOND));
        assert!(first_refusal.is_some_and(|seconds| seconds < 40), "{first_refusal:?}");

        let later = start + 100 * SECOND;
        assert!((0..200).all(|ticket| queue.remove(ticket).is_some()));
        (200..400).for_each(|ticket| queue.push(Entry { ticket, needs: PAGE, job: () }, later));
        assert!(queue.all_late(PAGE.work, later).is_empty());
    }
}
