//! Which cell an interrupt stops: the first unfinished one that was sent before it.
//!
//! That cell may still be in the queue. It may not even have arrived, since cells and interrupts travel by
//! different routes. So the latest interrupt is kept, and each cell is compared with it as it starts.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use crate::lang::Interrupter;

/// One message can overtake another by about this much.
const OVERTAKING: Duration = Duration::from_millis(250);

/// When a cell or an interrupt left its sender, by the sender's clock, and when the kernel received it.
#[derive(Debug, Clone, Copy)]
pub struct Timestamps {
    sent: SystemTime,
    received: Instant,
}

impl Timestamps {
    /// For what has just arrived. Without a date, as for a signal, it counts as sent now.
    pub fn on_arrival(date: Option<SystemTime>) -> Self {
        Self {
            sent: date.unwrap_or_else(SystemTime::now),
            received: Instant::now(),
        }
    }

    /// A browser's clock may differ from its server's. So dates decide only a close race, and arrival decides the rest.
    fn is_before(self, other: Self) -> bool {
        let sent_apart =
            (self.sent.duration_since(other.sent)).unwrap_or_else(|error| error.duration());
        let received_apart = self.received.max(other.received) - self.received.min(other.received);
        if sent_apart.max(received_apart) < OVERTAKING && !sent_apart.is_zero() {
            self.sent < other.sent
        } else {
            self.received <= other.received
        }
    }
}

pub struct Interrupts {
    interrupter: Interrupter,
    state: Mutex<InterruptState>,
}

#[derive(Default)]
struct InterruptState {
    running_cell: Option<Timestamps>,
    /// The latest interrupt, until it has stopped a cell.
    pending: Option<Timestamps>,
}

impl Interrupts {
    pub fn new(interrupter: Interrupter) -> Self {
        Self {
            interrupter,
            state: Mutex::default(),
        }
    }

    pub fn receive(&self, interrupt: Timestamps) {
        let mut state = self.state();
        state.pending = Some(interrupt);
        self.stop_if_due(&state);
    }

    pub fn begin_cell(&self, cell: Timestamps) {
        let mut state = self.state();
        self.interrupter.begin_input();
        state.running_cell = Some(cell);
        self.stop_if_due(&state);
    }

    /// An interrupt that came too late for this cell stays pending, for those that wait behind it.
    pub fn end_cell(&self, was_interrupted: bool) {
        let mut state = self.state();
        state.running_cell = None;
        state.pending.take_if(|_| was_interrupted);
    }

    fn stop_if_due(&self, state: &InterruptState) {
        if let (Some(cell), Some(interrupt)) = (state.running_cell, state.pending)
            && cell.is_before(interrupt)
        {
            self.interrupter.interrupt();
        }
    }

    fn state(&self) -> MutexGuard<'_, InterruptState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lang::Session;

    /// Whether each of two runs in a cell is stopped by an interrupt that was received first. Times are
    /// [sent, received], in milliseconds.
    fn stopped_runs(cell: [u64; 2], interrupt: [u64; 2]) -> [bool; 2] {
        let (mut session, start) = (Session::new(), Instant::now());
        let timestamps = |[sent, received]: [u64; 2]| Timestamps {
            sent: SystemTime::UNIX_EPOCH + Duration::from_millis(sent),
            received: start + Duration::from_millis(received),
        };
        let interrupts = Interrupts::new(session.interrupter());
        interrupts.receive(timestamps(interrupt));
        interrupts.begin_cell(timestamps(cell));
        [(); 2].map(|()| session.run("1").is_err())
    }

    #[test]
    fn an_interrupt_stops_only_a_cell_that_was_sent_before_it() {
        for (case, cell, interrupt, stops) in [
            ("the cell waits in the queue", [0, 1], [900, 901], true),
            ("the kernel is idle", [900, 901], [0, 1], false),
            ("the interrupt overtakes", [0, 5], [1, 2], true),
            ("the cell overtakes", [1, 2], [0, 5], false),
            ("the cell's clock is ahead", [9000, 1], [5, 6], true),
            ("the cell's clock is behind", [0, 6], [9000, 1], false),
            ("the clocks differ by the wait", [0, 9000], [5, 6], false),
        ] {
            assert_eq!(stopped_runs(cell, interrupt), [stops; 2], "{case}");
        }
    }
}
