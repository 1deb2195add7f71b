//! The threads that compute, and which job each of them gets.
//!
//! Small jobs have a queue and one worker of their own, besides the common workers, so large ones cannot starve them.
//! A job starts when a worker and its memory are free. Whoever frees one of these hands out the next job. With tokio's
//! blocking pool a worker would wait for the runtime to do that, and so stand idle just when the runtime is busy with a
//! flood of requests.

use std::collections::BTreeSet;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Instant;
use std::{io, iter, thread};

use super::memory::Lease;
use super::problem::{Code, Problem};
use super::queue::{Entry, Needs, Queue, SHORTEST_WATCH, Ticket};

/// Work that must not panic. It returns the delivery of its result, which is made once the worker counts as free, so
/// that a client's next request does not find it busy.
pub(super) type Job = Box<dyn FnOnce() -> Box<dyn FnOnce()> + Send>;

/// The worker that takes only small jobs. The common ones are numbered from 1.
const EXPRESS: usize = 0;

pub(super) struct Workers {
    /// One for each worker. Dropping them ends the threads.
    senders: Vec<Sender<Entry<Job>>>,
    /// How many jobs each queue holds. Without a number, the expected wait decides.
    queue_length: Option<usize>,
    state: Mutex<State>,
}

struct State {
    /// The large jobs, and the small ones.
    queues: [Queue<Job>; 2],
    last_ticket: Ticket,
    last_review: Instant,
    /// The last one finished last, and is taken first, since its memory is still in the cache.
    idle: Vec<usize>,
    running_memory: u64,
    running_work: u64,
    waiting_memory: BTreeSet<(u64, Ticket)>,
    /// The memory of the running jobs, or of the largest waiting one if that is more. So uploads can never take what
    /// a waiting job needs to run alone.
    lease: Lease,
}

pub(super) fn queue_is_full() -> Problem {
    Problem::new(Code::Overloaded, "the queue is full; try again shortly")
}

impl Workers {
    pub(super) fn start(common: usize, queue_length: Option<usize>, lease: Lease) -> io::Result<Arc<Self>> {
        let state = State {
            queues: [Queue::new(), Queue::new()],
            last_ticket: 0,
            last_review: Instant::now(),
            idle: (0..=common).collect(),
            running_memory: 0,
            running_work: 0,
            waiting_memory: BTreeSet::new(),
            lease,
        };
        let (senders, receivers): (_, Vec<_>) = (0..=common).map(|_| channel()).unzip();
        let workers = Arc::new(Self { senders, queue_length, state: Mutex::new(state) });
        for (worker, jobs) in receivers.into_iter().enumerate() {
            let workers = Arc::downgrade(&workers);
            thread::Builder::new().name("worker".into()).spawn(move || serve(worker, jobs, &workers))?;
        }
        Ok(workers)
    }

    pub(super) fn common(&self) -> usize {
        self.senders.len() - 1
    }

    pub(super) fn running(&self) -> usize {
        self.senders.len() - self.lock().idle.len()
    }

    pub(super) fn waiting(&self) -> usize {
        self.lock().queues.iter().map(Queue::len).sum()
    }

    /// Starts the job, or queues it, or refuses it.
    pub(super) fn submit(&self, job: Job, needs: Needs) -> Result<Ticket, Problem> {
        let (mut state, now) = (self.lock(), Instant::now());
        let running_memory = state.running_memory;
        state.reserve(running_memory.max(needs.memory))?;
        state.last_ticket += 1;
        let ticket = state.last_ticket;
        state.waiting_memory.insert((needs.memory, ticket));
        state.queue(needs).push(Entry { ticket, needs, job }, now);

        let starts = state.starts();
        let running_work = state.running_work;
        let is_full = match self.queue_length {
            Some(length) => state.queue(needs).len() > length,
            None => state.queue(needs).is_last_late(running_work, now),
        };
        let refused = is_full.then(|| state.remove(ticket)).flatten();
        self.hand_out(state, starts);
        refused.map_or(Ok(ticket), |_| Err(queue_is_full()))
    }

    /// Takes a job out of its queue, and says whether it was still there.
    pub(super) fn withdraw(&self, ticket: Ticket) -> bool {
        let withdrawn = self.lock().remove(ticket);
        withdrawn.is_some()
    }

    /// Drops the waiting jobs that have turned out to be late, and starts those whose memory has become free.
    pub(super) fn review(&self) {
        let (mut state, now) = (self.lock(), Instant::now());
        // Every waiting request calls this, and a review reads all of them.
        if now - state.last_review < SHORTEST_WATCH / 2 {
            return;
        }
        state.last_review = now;
        let running_work = state.running_work;
        let timed = state.queues.iter_mut().filter(|_| self.queue_length.is_none());
        let late: Vec<_> = timed.flat_map(|queue| queue.all_late(running_work, now)).collect();
        let _freed_after_the_lock: Vec<_> = late.into_iter().map(|ticket| state.remove(ticket)).collect();
        let starts = state.starts();
        self.hand_out(state, starts);
    }

    /// The lock is given up first, since a worker that wakes may take this thread's core.
    fn hand_out(&self, state: MutexGuard<'_, State>, starts: Vec<(usize, Entry<Job>)>) {
        drop(state);
        for (worker, entry) in starts {
            self.senders[worker].send(entry).expect("a worker lives as long as its sender");
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn queue(&mut self, needs: Needs) -> &mut Queue<Job> {
        &mut self.queues[usize::from(needs.is_small)]
    }

    /// Makes the lease hold so much for running jobs.
    fn reserve(&mut self, running: u64) -> Result<(), Problem> {
        self.lease.resize(running.max(self.waiting_memory.last().map_or(0, |largest| largest.0)))
    }

    /// Gives back what the lease holds beyond its needs.
    fn release(&mut self) {
        let outcome = self.reserve(self.running_memory);
        debug_assert!(outcome.is_ok(), "a lease can always shrink");
    }

    fn remove(&mut self, ticket: Ticket) -> Option<Entry<Job>> {
        let entry = self.queues.iter_mut().find_map(|queue| queue.remove(ticket))?;
        self.waiting_memory.remove(&(entry.needs.memory, ticket));
        self.release();
        Some(entry)
    }

    /// Takes out the jobs that can start now, each with its worker.
    fn starts(&mut self) -> Vec<(usize, Entry<Job>)> {
        iter::from_fn(|| self.next_start()).collect()
    }

    fn next_start(&mut self) -> Option<(usize, Entry<Job>)> {
        let mut firsts = self.queues.each_ref().map(|queue| queue.first().map(|first| (first.ticket, first.needs)));
        firsts.sort_by_key(|first| first.map(|(ticket, _)| ticket));
        // While the older job waits for memory, the common workers wait with it, so that its turn comes.
        let mut are_common_held = false;
        for (ticket, needs) in firsts.into_iter().flatten() {
            let express = self.idle.iter().rposition(|&worker| needs.is_small && worker == EXPRESS);
            let common = self.idle.iter().rposition(|&worker| !are_common_held && worker != EXPRESS);
            let Some(place) = express.or(common) else { continue };
            if self.reserve(self.running_memory + needs.memory).is_ok() {
                self.running_memory += needs.memory;
                self.running_work += needs.work();
                return Some((self.idle.remove(place), self.remove(ticket)?));
            }
            are_common_held = true;
        }
        None
    }

    fn finish(&mut self, worker: usize, needs: Needs) {
        self.idle.push(worker);
        self.running_memory -= needs.memory;
        self.running_work -= needs.work();
        self.queue(needs).count_finished(needs);
        self.release();
    }
}

fn serve(worker: usize, jobs: Receiver<Entry<Job>>, workers: &Weak<Workers>) {
    for Entry { needs, job, .. } in jobs {
        let deliver = job();
        if let Some(workers) = workers.upgrade() {
            let mut state = workers.lock();
            state.finish(worker, needs);
            let starts = state.starts();
            workers.hand_out(state, starts);
        }
        deliver();
    }
}
