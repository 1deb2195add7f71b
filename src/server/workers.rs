//! The threads that compute, and the queues in front of them.
//!
//! Small jobs have a queue and one worker of their own, besides the common workers, so large ones cannot starve them.
//! A worker takes its next job straight from the queues. With tokio's blocking pool it would wait for the runtime to
//! hand it one, and so stand idle just when the runtime is busy with a flood of requests.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{io, thread};

/// Work that must not panic. It returns the delivery of its result, which is made once the worker counts as free, so
/// that a client's next request does not find it busy.
pub(super) type Job = Box<dyn FnOnce() -> Box<dyn FnOnce()> + Send>;

/// The number of a waiting job. Earlier jobs have lower ones.
pub(super) type Ticket = u64;

/// The worker that takes only small jobs. The common ones are numbered from 1.
const EXPRESS: usize = 0;

pub(super) struct QueueFull;

pub(super) struct Workers {
    /// One for each worker. Dropping them ends the threads.
    senders: Vec<Sender<Job>>,
    queue_length: usize,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    small: VecDeque<(Ticket, Job)>,
    large: VecDeque<(Ticket, Job)>,
    last_ticket: Ticket,
    /// The last one finished last, and is taken first, since its memory is still in the cache.
    idle: Vec<usize>,
}

impl Workers {
    pub(super) fn start(common: usize, queue_length: usize) -> io::Result<Self> {
        let state = Arc::new(Mutex::new(State { idle: (0..=common).collect(), ..State::default() }));
        let start = |worker| {
            let ((sender, jobs), state) = (channel(), Arc::clone(&state));
            thread::Builder::new().name("worker".into()).spawn(move || serve(worker, jobs, &state)).map(|_| sender)
        };
        Ok(Self { senders: (0..=common).map(start).collect::<io::Result<_>>()?, queue_length, state })
    }

    pub(super) fn common(&self) -> usize {
        self.senders.len() - 1
    }

    pub(super) fn running(&self) -> usize {
        self.senders.len() - lock(&self.state).idle.len()
    }

    pub(super) fn waiting(&self) -> usize {
        let state = lock(&self.state);
        state.small.len() + state.large.len()
    }

    /// Gives the job to an idle worker, or else queues it and returns its ticket.
    pub(super) fn submit(&self, job: Job, is_small: bool) -> Result<Option<Ticket>, QueueFull> {
        let mut state = lock(&self.state);
        let express = state.idle.iter().rposition(|&worker| is_small && worker == EXPRESS);
        if let Some(place) = express.or_else(|| state.idle.iter().rposition(|&worker| worker != EXPRESS)) {
            let worker = state.idle.remove(place);
            drop(state);
            self.senders[worker].send(job).expect("a worker lives as long as its sender");
            return Ok(None);
        }
        state.last_ticket += 1;
        let ticket = state.last_ticket;
        let queue = if is_small { &mut state.small } else { &mut state.large };
        if queue.len() >= self.queue_length {
            return Err(QueueFull);
        }
        queue.push_back((ticket, job));
        Ok(Some(ticket))
    }

    /// Takes a job out of its queue, unless a worker already has it.
    pub(super) fn withdraw(&self, ticket: Ticket) -> Option<Job> {
        let State { small, large, .. } = &mut *lock(&self.state);
        [small, large].into_iter().find_map(|queue| {
            let place = queue.binary_search_by_key(&ticket, |waiting| waiting.0).ok()?;
            queue.remove(place).map(|(_, job)| job)
        })
    }
}

impl State {
    /// The oldest job that this worker may take. If there is none, the worker becomes idle.
    fn next_job(&mut self, worker: usize) -> Option<Job> {
        let oldest = |queue: &VecDeque<(Ticket, Job)>| queue.front().map_or(Ticket::MAX, |waiting| waiting.0);
        let takes_large = worker != EXPRESS && oldest(&self.large) < oldest(&self.small);
        let waiting = if takes_large { self.large.pop_front() } else { self.small.pop_front() };
        if waiting.is_none() {
            self.idle.push(worker);
        }
        waiting.map(|(_, job)| job)
    }
}

fn serve(worker: usize, jobs: Receiver<Job>, state: &Mutex<State>) {
    for job in jobs {
        let mut next = Some(job);
        while let Some(job) = next {
            let deliver = job();
            next = lock(state).next_job(worker);
            deliver();
        }
    }
}

fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}
