//! Runs the interpreter on a thread of its own, so that Ctrl-C always gets an answer.
//!
//! Long loops poll for cancellation, but one huge multiplication cannot. If the work has not
//! stopped soon after Ctrl-C it is left to end by itself, muted, and the earlier state is kept.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use super::console::Console;
use crate::control::{Control, Error};
use crate::lang::{Fault, Interpreter, Severity};

const GRACE: Duration = Duration::from_millis(500);

/// Room for the deepest nesting inside the deepest recursion. Only what is used is ever backed.
const STACK_BYTES: usize = 256 << 20;

enum Message {
    Interrupt,
    /// With the number of the input, since an abandoned one may report late.
    Finished(u64, Box<Interpreter>, Result<(), Fault>),
}

pub struct Runner {
    pub interpreter: Interpreter,
    pub console: Arc<Console>,
    sender: Sender<Message>,
    receiver: Receiver<Message>,
    inputs: u64,
}

impl Runner {
    pub fn new(interpreter: Interpreter, console: Console) -> Self {
        let (sender, receiver) = channel();
        let interrupts = sender.clone();
        // Without the handler Ctrl-C still works: it ends the program.
        drop(ctrlc::set_handler(move || drop(interrupts.send(Message::Interrupt))));
        // A panic is reported where it is caught, as an error that leaves the shell running.
        std::panic::set_hook(Box::new(|_| {}));
        Self { interpreter, console: Arc::new(console), sender, receiver, inputs: 0 }
    }

    /// Reports any fault, and gives its severity.
    pub fn run(
        &mut self,
        work: impl FnOnce(&mut Interpreter) -> Result<(), Fault> + Send + 'static,
    ) -> Option<Severity> {
        let fault = self.supervise(work).err();
        self.console.clear_progress();
        fault.inspect(|fault| self.console.report(fault, &self.interpreter)).map(|fault| fault.details().severity)
    }

    fn connected(&self, control: &Control) -> Interpreter {
        let (console, watched) = (self.console.clone(), control.clone());
        let listening = control.clone().with_listener(move |event| {
            if watched.check().is_ok() {
                console.event(event);
            }
        });
        let (console, watched, mut interpreter) = (self.console.clone(), control.clone(), self.interpreter.clone());
        interpreter.connect(&listening, move |output| {
            let text = console.render(&output, console.width(), console.has_colour[0]);
            if watched.check().is_ok() {
                console.write(&text);
            }
        });
        interpreter
    }

    fn supervise(
        &mut self,
        work: impl FnOnce(&mut Interpreter) -> Result<(), Fault> + Send + 'static,
    ) -> Result<(), Fault> {
        self.receiver.try_iter().for_each(drop);
        self.inputs += 1;
        self.console.start_input();
        let control = Control::default();
        let (mut interpreter, before, sender, input) =
            (self.connected(&control), self.interpreter.clone(), self.sender.clone(), self.inputs);
        let worker = move || {
            let message = match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(&mut interpreter))) {
                Ok(outcome) => Message::Finished(input, interpreter.into(), outcome),
                Err(panic) => {
                    let cause =
                        panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
                    let fault =
                        Fault::runtime(format!("internal error, a bug in algs: {}", cause.unwrap_or("no details")));
                    Message::Finished(input, before.into(), Err(fault))
                }
            };
            drop(sender.send(message));
        };
        std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(worker)
            .map_err(|error| Fault::runtime(format!("cannot start a thread: {error}")))?;
        let mut deadline: Option<Instant> = None;
        loop {
            let message = match deadline {
                Some(deadline) => self.receiver.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok(),
                None => self.receiver.recv().ok(),
            };
            match message {
                Some(Message::Finished(own, interpreter, outcome)) if own == input => {
                    self.interpreter = *interpreter;
                    return control.check().map_err(Fault::from).and(outcome);
                }
                Some(Message::Finished(..)) => {}
                Some(Message::Interrupt) => {
                    control.cancel();
                    deadline.get_or_insert(Instant::now() + GRACE);
                }
                None => return Err(Error::Interrupted.into()),
            }
        }
    }
}
