//! Runs the interpreter on a thread of its own, so that an interrupt always gets an answer.
//!
//! Long loops poll for cancellation, but one huge multiplication cannot. Work that has not
//! stopped soon after the interrupt is abandoned: it runs to its end with its output dropped, and the
//! session goes back to the state before that statement.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::output::{Output, OutputListener, ScriptValue};
use super::thread::{self, WorkingThread};
use crate::control::{Control, Error, Event};
use crate::lang::fault::{Fault, Outcome};
use crate::lang::host::{Errand, Host, HostLine, Notice};
use crate::lang::interpreter::{Emission, Interpreter};

/// Long enough for any loop that polls to notice, and short enough to feel like an answer.
const GRACE: Duration = Duration::from_millis(500);

/// How often a host is asked whether to stop, and the deadline is looked at.
const HEARTBEAT: Duration = Duration::from_millis(50);

enum Message {
    Interrupt,
    Checkpoint(Box<Interpreter>),
    Errand(Errand),
    Finished(Box<Interpreter>),
    Panicked(String),
}

/// Stops the runs of one [`Session`](crate::Session), from any thread. Clones are cheap.
#[derive(Debug, Clone)]
pub struct Interrupter(Arc<Mutex<Target>>);

#[derive(Debug, Default)]
struct Target {
    latest_run: Option<Sender<Message>>,
    /// Whether the current input has been interrupted. `None` until a front end begins one.
    is_input_interrupted: Option<bool>,
}

impl Interrupter {
    pub(super) fn idle() -> Self {
        Self(Arc::default())
    }

    /// Makes the current run fail as interrupted within about half a second. Between runs it does
    /// nothing.
    pub fn interrupt(&self) {
        let mut target = self.target();
        target.is_input_interrupted = target.is_input_interrupted.map(|_| true);
        if let Some(run) = &target.latest_run {
            // A run that has ended no longer listens.
            drop(run.send(Message::Interrupt));
        }
    }

    /// Marks the moment at which a front end accepts a line, a script or a cell. An interrupt from now on stops
    /// every run until the next call, even one that has not started yet. Earlier interrupts are forgotten.
    pub(crate) fn begin_input(&self) {
        self.target().is_input_interrupted = Some(false);
    }

    /// Fails if the run's input has already been interrupted.
    fn aim_at(&self, run: Sender<Message>) -> Outcome<()> {
        let mut target = self.target();
        target.latest_run = Some(run);
        match target.is_input_interrupted {
            Some(true) => Err(Error::Interrupted.into()),
            _ => Ok(()),
        }
    }

    fn target(&self) -> MutexGuard<'_, Target> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Who gets a run's output.
pub enum Audience<'a> {
    Listener(&'a OutputListener),
    Host(&'a mut dyn Host),
}

/// Does the work on a copy of the interpreter, which replaces it at each checkpoint and at the end.
pub fn run<T: Send + 'static>(
    interpreter: &mut Interpreter,
    audience: Audience,
    interrupter: &Interrupter,
    work: impl FnOnce(&mut Interpreter) -> Outcome<T> + Send + 'static,
) -> Outcome<T> {
    let (control, (sender, receiver)) = (Control::default(), channel());
    interrupter.aim_at(sender.clone())?;

    let mut copy = interpreter.clone();
    let host = match audience {
        Audience::Listener(listener) => {
            connect(&mut copy, listener.clone(), &control, sender.clone());
            None
        }
        Audience::Host(host) => {
            let errands = sender.clone();
            let line = HostLine(Arc::new(move |errand| {
                drop(errands.send(Message::Errand(errand)))
            }));
            connect(
                &mut copy,
                relay(line.clone(), control.clone()),
                &control,
                sender.clone(),
            );
            copy.host = Some(line);
            Some(host)
        }
    };

    let (result, outcome) = channel();
    let thread = WorkingThread::idle()
        .map_err(|error| Fault::runtime(format!("cannot start a thread: {error}")))?;
    thread.start(move || {
        let message = match catch_unwind(AssertUnwindSafe(|| drop(result.send(work(&mut copy))))) {
            Ok(()) => Message::Finished(copy.into()),
            Err(panic) => Message::Panicked(report_of(&*panic)),
        };
        drop(sender.send(message));
    });

    wait(&receiver, &control, interpreter, host)?;
    thread.keep();
    control.check()?;
    outcome.try_recv().unwrap_or(Err(Error::Interrupted.into()))
}

/// Passes on to a host what a script says. Values are returned to it, and not shown.
fn relay(line: HostLine, control: Control) -> OutputListener {
    Arc::new(move |output| {
        let notice = match output {
            Output::Text(text) => Notice::Text(text.to_owned()),
            Output::Warning(message) => Notice::Warning(message.to_owned()),
            Output::Figure(figure) => Notice::Figure(figure.clone().into()),
            Output::Value(_) | Output::Progress { .. } | Output::ProgressEnded => return,
        };
        let stops = line.ask(|host| {
            host.show(notice);
            host.wants_to_stop()
        });
        // The host may take a warning for an error, and then the work must not go a step further.
        if stops != Ok(false) {
            control.cancel();
        }
    })
}

/// Sends an interpreter's output to the listener until `control` is cancelled.
fn connect(
    interpreter: &mut Interpreter,
    listener: OutputListener,
    control: &Control,
    supervisor: Sender<Message>,
) {
    let watched = control.clone();
    let deliver = move |output: Output| {
        if watched.check().is_ok() {
            listener(output);
        }
    };

    let report = deliver.clone();
    let reporting = control.clone().with_listener(move |event| {
        report(match event {
            Event::Progress { task, done, total } => Output::Progress { task, done, total },
            Event::Done => Output::ProgressEnded,
            Event::Warning(message) => Output::Warning(message),
        })
    });
    interpreter.connect(&reporting, move |emission| match emission {
        Emission::Value(value) => deliver(Output::Value(&ScriptValue(value.clone()))),
        Emission::Text(text) => deliver(Output::Text(text)),
        Emission::Figure(figure) => deliver(Output::Figure(figure)),
        Emission::Checkpoint(state) => {
            drop(supervisor.send(Message::Checkpoint(state.clone().into())))
        }
    });
}

/// Succeeds if the work came to its end, and so left its thread free.
fn wait(
    receiver: &Receiver<Message>,
    control: &Control,
    interpreter: &mut Interpreter,
    mut host: Option<&mut dyn Host>,
) -> Outcome<()> {
    let (mut deadline, mut asked) = (None, Instant::now());
    loop {
        let mut is_interrupted = false;
        let mut is_time_to_ask = asked.elapsed() >= HEARTBEAT;
        match thread::receive(receiver, HEARTBEAT) {
            Ok(Message::Finished(copy)) => {
                *interpreter = *copy;
                return Ok(());
            }
            Ok(Message::Checkpoint(state)) => *interpreter = *state,
            Ok(Message::Panicked(report)) => return Err(Fault::runtime(report)),
            Ok(Message::Interrupt) => is_interrupted = true,
            Ok(Message::Errand(errand)) => {
                if let (Some(host), None) = (&mut host, deadline) {
                    errand(*host);
                }
                is_time_to_ask = true;
            }
            Err(_) => is_time_to_ask = true,
        }
        if is_time_to_ask && let Some(host) = &mut host {
            is_interrupted |= host.wants_to_stop();
            asked = Instant::now();
        }
        if is_interrupted {
            control.cancel();
            deadline.get_or_insert(Instant::now() + GRACE);
        }
        if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Error::Interrupted.into());
        }
    }
}

/// What the user is told of a panic.
pub fn report_of(panic: &dyn Any) -> String {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    let cause = formatted.or(panic.downcast_ref::<&str>().copied());
    format!(
        "internal error, a bug in algs: {}",
        cause.unwrap_or("no details")
    )
}
