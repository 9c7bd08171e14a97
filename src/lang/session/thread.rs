//! The threads that run code. Each calling thread keeps one, since starting it costs more than a short run.

use std::cell::Cell;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

/// Room for the deepest nesting inside the deepest recursion. Only what is used is ever backed.
const STACK_BYTES: usize = 256 << 20;

/// Waking a thread that sleeps takes about this long, so one that waits first polls for as long.
const POLLING: Duration = Duration::from_micros(100);

type Job = Box<dyn FnOnce() + Send>;

/// It ends once it is dropped and its job is done.
pub struct WorkingThread {
    process: u32,
    jobs: Sender<Job>,
}

thread_local! {
    static IDLE: Cell<Option<WorkingThread>> = const { Cell::new(None) };
}

impl WorkingThread {
    /// The one that this thread keeps, or else a new one.
    pub fn idle() -> std::io::Result<Self> {
        let process = std::process::id();
        match IDLE.try_with(Cell::take).ok().flatten() {
            Some(kept) if kept.process == process => return Ok(kept),
            // After a fork its thread is gone, and may have left the channel locked.
            inherited => std::mem::forget(inherited),
        }

        let (jobs, queue) = channel::<Job>();
        let needs_pool = is_forked(process);
        let serve = move || {
            // A fork does not copy the threads of rayon's global pool either, so it would wait for ever.
            let _pool =
                needs_pool.then(|| rayon::ThreadPoolBuilder::new().use_current_thread().build());
            while let Ok(job) = receive(&queue, Duration::MAX) {
                job();
            }
        };
        std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(serve)?;
        Ok(Self { process, jobs })
    }

    pub fn start(&self, job: impl FnOnce() + Send + 'static) {
        // The thread listens for as long as `self` lives.
        drop(self.jobs.send(Box::new(job)));
    }

    /// For the next run, once this one's job is done.
    pub fn keep(self) {
        _ = IDLE.try_with(|idle| idle.set(Some(self)));
    }
}

/// Whether this process was forked from one that had already run code.
fn is_forked(process: u32) -> bool {
    static FIRST: AtomicU32 = AtomicU32::new(0);
    let earlier = FIRST.compare_exchange(0, process, Ordering::Relaxed, Ordering::Relaxed);
    earlier.is_err_and(|first| first != process)
}

/// The next message, which is taken without delay if it comes soon.
pub fn receive<T>(receiver: &Receiver<T>, patience: Duration) -> Result<T, RecvTimeoutError> {
    let started = Instant::now();
    while started.elapsed() < POLLING {
        if let Ok(message) = receiver.try_recv() {
            return Ok(message);
        }
        std::thread::yield_now();
    }
    receiver.recv_timeout(patience)
}
