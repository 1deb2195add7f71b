//! The threads that compute, and which job each of them gets.
//!
//! Small jobs have a queue and one worker of their own, besides the common workers, so large ones cannot starve them.
//! A job that turns out to be slow there must make way when others wait.
//! A job starts when a worker and its memory are free. Whoever frees one of these hands out the next job. With tokio's
//! blocking pool a worker would wait for the runtime to do that, and so stand idle just when the runtime is busy with a
//! flood of requests.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};
use std::{io, iter, thread};

use super::memory::Lease;
use super::problem::{Code, Problem};
use super::queue::{Entry, Needs, Queue, SHORTEST_WATCH, Ticket};

/// Work that must not panic. It returns the delivery of its result, which is made once the worker counts as free, so
/// that a client's next request does not find it busy.
pub(super) type QueuedWork = Box<dyn FnOnce(Worker) -> Box<dyn FnOnce()> + Send>;

/// The number of a worker.
pub(super) type Worker = usize;

/// The worker that takes only small jobs. The common ones are numbered from 1.
const EXPRESS: Worker = 0;
/// How long a job may keep that worker from the jobs that wait for it.
const EXPRESS_TURN: Duration = Duration::from_millis(250);

pub(super) struct Workers {
    /// The channel to each worker. Dropping them ends the threads.
    senders: Vec<Sender<Entry<QueuedWork>>>,
    /// The most jobs that each queue holds, however short their expected wait.
    max_waiting: usize,
    /// Whether the job of the express worker has had its turn while others wait.
    is_express_overdue: AtomicBool,
    state: Mutex<State>,
}

struct State {
    /// The large jobs, and the small ones.
    queues: [Queue<QueuedWork>; 2],
    last_ticket: Ticket,
    last_review: Instant,
    /// The idle workers. The one that finished last is taken first, since its memory is still in the cache.
    idle: Vec<Worker>,
    /// When the express worker began its job, while it has one.
    express_began: Option<Instant>,
    running_memory: u64,
    running_work: Duration,
    /// The memory that each waiting job needs, in ascending order.
    waiting_memory: BTreeSet<(u64, Ticket)>,
    /// The memory of the running jobs, or of the largest waiting one if that is more. So uploads can never take what
    /// a waiting job needs to run alone.
    lease: Lease,
}

pub(super) fn queue_is_full() -> Problem {
    Problem::new(Code::Overloaded, "the queue is full; try again shortly")
}

impl Workers {
    pub(super) fn start(common: usize, max_waiting: usize, lease: Lease) -> io::Result<Arc<Self>> {
        let state = State {
            queues: [Queue::new(), Queue::new()],
            last_ticket: 0,
            last_review: Instant::now(),
            idle: (0..=common).collect(),
            express_began: None,
            running_memory: 0,
            running_work: Duration::ZERO,
            waiting_memory: BTreeSet::new(),
            lease,
        };
        let (senders, receivers): (_, Vec<_>) = (0..=common).map(|_| channel()).unzip();
        let workers =
            Arc::new(Self { senders, max_waiting, is_express_overdue: false.into(), state: Mutex::new(state) });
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
    pub(super) fn submit(&self, job: QueuedWork, needs: Needs) -> Result<Ticket, Problem> {
        let mut state = self.lock();
        let now = Instant::now();
        let running_memory = state.running_memory;
        state.reserve(running_memory.max(needs.memory))?;
        state.last_ticket += 1;
        let ticket = state.last_ticket;
        state.waiting_memory.insert((needs.memory, ticket));
        state.queue(needs).push(Entry { ticket, needs, job }, now);

        let starts = state.starts();
        let running_work = state.running_work;
        let is_full = state.queue(needs).len() > self.max_waiting || state.queue(needs).is_last_late(running_work, now);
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
        let mut state = self.lock();
        let now = Instant::now();
        // Every waiting request calls this, and a review reads all of them.
        if now - state.last_review < SHORTEST_WATCH / 2 {
            return;
        }
        state.last_review = now;
        let running_work = state.running_work;
        let late: Vec<_> = state.queues.iter_mut().flat_map(|queue| queue.all_late(running_work, now)).collect();
        let has_had_its_turn = state.express_began.is_some_and(|began| now - began > EXPRESS_TURN);
        let [_, small] = &state.queues;
        self.is_express_overdue.store(has_had_its_turn && small.len() > 0, Ordering::Relaxed);
        let _freed_after_the_lock: Vec<_> = late.into_iter().map(|ticket| state.remove(ticket)).collect();
        let starts = state.starts();
        self.hand_out(state, starts);
    }

    /// Whether the job of this worker should stop, and queue again as a large one.
    pub(super) fn must_make_way(&self, worker: Worker) -> bool {
        worker == EXPRESS && self.is_express_overdue.load(Ordering::Relaxed)
    }

    /// Adds to the memory of the running jobs, if so many bytes are free.
    pub(super) fn lend(&self, bytes: u64) -> bool {
        let mut state = self.lock();
        let running = state.running_memory + bytes;
        state.reserve(running).inspect(|()| state.running_memory = running).is_ok()
    }

    /// Takes back what was lent to a job that is about to finish.
    pub(super) fn give_back(&self, bytes: u64) {
        if bytes > 0 {
            self.lock().running_memory -= bytes;
        }
    }

    /// Sends each job to its worker. The lock is given up first, since a worker that wakes may take this thread's core.
    fn hand_out(&self, state: MutexGuard<'_, State>, starts: Vec<(Worker, Entry<QueuedWork>)>) {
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
    fn queue(&mut self, needs: Needs) -> &mut Queue<QueuedWork> {
        &mut self.queues[usize::from(needs.is_small)]
    }

    /// Makes the lease hold so much for running jobs.
    fn reserve(&mut self, running: u64) -> Result<(), Problem> {
        self.lease.resize(running.max(self.waiting_memory.last().map_or(0, |&(largest, _)| largest)))
    }

    /// Gives back what the lease holds beyond its needs.
    fn release(&mut self) {
        let outcome = self.reserve(self.running_memory);
        debug_assert!(outcome.is_ok(), "a lease can always shrink");
    }

    fn remove(&mut self, ticket: Ticket) -> Option<Entry<QueuedWork>> {
        let entry = self.queues.iter_mut().find_map(|queue| queue.remove(ticket))?;
        self.waiting_memory.remove(&(entry.needs.memory, ticket));
        self.release();
        Some(entry)
    }

    /// Takes out the jobs that can start now, each with its worker.
    fn starts(&mut self) -> Vec<(Worker, Entry<QueuedWork>)> {
        iter::from_fn(|| self.next_start()).collect()
    }

    fn next_start(&mut self) -> Option<(Worker, Entry<QueuedWork>)> {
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
                self.running_work += needs.work;
                if express.is_some() {
                    self.express_began = Some(Instant::now());
                }
                return Some((self.idle.remove(place), self.remove(ticket)?));
            }
            are_common_held = true;
        }
        None
    }

    fn finish(&mut self, worker: Worker, needs: Needs) {
        self.idle.push(worker);
        self.running_memory -= needs.memory;
        self.running_work -= needs.work;
        self.queue(needs).count_finished(needs);
        self.release();
    }
}

fn serve(worker: Worker, jobs: Receiver<Entry<QueuedWork>>, workers: &Weak<Workers>) {
    for Entry { needs, job, .. } in jobs {
        let deliver = job(worker);
        if let Some(workers) = workers.upgrade() {
            let mut state = workers.lock();
            state.finish(worker, needs);
            if worker == EXPRESS {
                state.express_began = None;
                workers.is_express_overdue.store(false, Ordering::Relaxed);
            }
            let starts = state.starts();
            workers.hand_out(state, starts);
        }
        deliver();
    }
}
