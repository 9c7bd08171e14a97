//! The kernel's sockets. They run on one thread, and code on another, so an interrupt is heard while it runs.

use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{Sender as RequestSender, channel};
use std::time::Duration;

use serde_json::json;
use tokio::sync::mpsc::{Receiver, Sender};
use tokio::time::{sleep, timeout};
use zeromq::{PubSocket, RouterSendHalf, RouterSocket, Socket, SocketRecv, SocketSend};

use super::connection::Connection;
use super::interrupts::{Interrupts, Timestamps};
use super::outbox::{Outbox, Outgoing, status};
use super::requests::{answer_all, kernel_info};
use super::wire::{Request, Wire};
use crate::control::{Result, invalid};
use crate::lang::Session;

/// Printed lines are gathered for this long into one message, and the queue holds this many messages. Together
/// they hold a loop that prints to 100,000 lines a second, which a front end can keep up with.
const GATHERING: Duration = Duration::from_millis(20);
const QUEUE_LENGTH: usize = 1000;

/// Other messages leave in bursts of this size with a pause between, about 1,700 a second. A faster flood would pile up
/// in the front end, and hide an interrupt's answer; at a slower rate the queue would take over a second to empty.
const BURST: usize = 10;
const PAUSE: Duration = Duration::from_millis(5);

/// A front end that takes no reply in this time has gone, and must not hold up the others.
const SEND_TIMEOUT: Duration = Duration::from_secs(2);

/// The last messages get this long to leave.
const SHUTDOWN_DELAY: Duration = Duration::from_millis(100);

/// Laying out a deeply nested value takes more stack than a thread has by default.
const STACK_BYTES: usize = 64 << 20;

type Queued = (Arc<Request>, Outgoing);

/// Runs a session as a kernel, until a front end shuts it down. `on_signal` is given what to call on each SIGINT.
pub fn serve(
    connection_file: &Path,
    session: Session,
    on_signal: impl FnOnce(Box<dyn Fn() + Send>),
) -> Result<()> {
    let connection = Connection::read(connection_file)?;
    let failed = |error: std::io::Error| invalid!("the kernel cannot start: {error}");
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .map_err(failed)?;

    let interrupts = Arc::new(Interrupts::new(session.interrupter()));
    let (for_signals, for_cells) = (interrupts.clone(), interrupts.clone());
    on_signal(Box::new(move || {
        for_signals.receive(Timestamps::on_arrival(None))
    }));

    let (requests, inbox) = channel();
    let answering = std::thread::Builder::new().stack_size(STACK_BYTES);
    answering
        .spawn(move || answer_all(session, &inbox, &for_cells))
        .map_err(failed)?;
    runtime.block_on(listen(connection, requests, &interrupts))
}

async fn bound<S: Socket>(endpoint: &str) -> Result<S> {
    let mut socket = S::new();
    socket
        .bind(endpoint)
        .await
        .map_err(|error| invalid!("cannot listen on {endpoint}: {error}"))?;
    Ok(socket)
}

async fn listen(
    connection: Connection,
    requests: RequestSender<Outbox>,
    interrupts: &Interrupts,
) -> Result<()> {
    let (shell_replies, mut shell) = bound::<RouterSocket>(&connection.shell).await?.split();
    let mut control: RouterSocket = bound(&connection.control).await?;
    let mut iopub: PubSocket = bound(&connection.iopub).await?;
    // The language never asks for input, but front ends connect to this.
    let _stdin: RouterSocket = bound(&connection.stdin).await?;
    tokio::spawn(echo(bound(&connection.heartbeat).await?));

    let wire = Arc::new(Wire::new(connection.key));
    drop(
        iopub
            .send(wire.broadcast("status", None, &status("starting")))
            .await,
    );
    let (queue, messages) = tokio::sync::mpsc::channel(QUEUE_LENGTH);
    tokio::spawn(deliver(messages, wire.clone(), shell_replies, iopub));

    let mut orphaned = std::pin::pin!(parent_ended());
    loop {
        let (message, is_control) = tokio::select! {
            Ok(message) = control.recv() => (message, true),
            Ok(message) = shell.recv() => (message, false),
            () = &mut orphaned => return Ok(()),
        };
        let Some(request) = wire.decode(message).map(Arc::new) else {
            continue;
        };
        let is_shutdown = request.kind() == "shutdown_request";
        if !is_control && !is_shutdown {
            drop(requests.send(Outbox {
                request,
                queue: queue.clone(),
            }));
            continue;
        }

        if is_shutdown || request.kind() == "interrupt_request" {
            interrupts.receive(request.timestamps);
        }
        answer_at_once(&request, is_control.then_some(&mut control), &wire, &queue).await;
        if is_shutdown {
            sleep(SHUTDOWN_DELAY).await;
            return Ok(());
        }
    }
}

/// For the requests that do not wait for the session. The reply goes to `control`, or else to the shell socket.
async fn answer_at_once(
    request: &Arc<Request>,
    control: Option<&mut RouterSocket>,
    wire: &Wire,
    queue: &Sender<Queued>,
) {
    let content = match request.kind() {
        "interrupt_request" => json!({ "status": "ok" }),
        "shutdown_request" => json!({ "status": "ok", "restart": request.flag("restart", false) }),
        "kernel_info_request" => kernel_info(),
        _ => return,
    };
    let post = async |message: Outgoing| drop(queue.send((request.clone(), message)).await);
    post(Outgoing::Broadcast("status", status("busy"))).await;
    match control {
        Some(socket) => {
            drop(timeout(SEND_TIMEOUT, socket.send(wire.reply(request, &content))).await)
        }
        None => post(Outgoing::Reply(content)).await,
    }
    post(Outgoing::Broadcast("status", status("idle"))).await;
}

/// The heartbeat. A router that sends each message back is what a front end's REQ socket expects.
async fn echo(mut socket: RouterSocket) {
    while let Ok(message) = socket.recv().await {
        drop(timeout(SEND_TIMEOUT, socket.send(message)).await);
    }
}

/// Sends the messages in order. One that cannot be sent has nobody left to read it.
async fn deliver(
    mut messages: Receiver<Queued>,
    wire: Arc<Wire>,
    mut shell: RouterSendHalf,
    mut iopub: PubSocket,
) {
    let (mut held_back, mut sent) = (None, 0_usize);
    while let Some((request, message)) = next_message(held_back.take(), &mut messages).await {
        let (kind, content) = match message {
            Outgoing::Reply(content) => {
                drop(timeout(SEND_TIMEOUT, shell.send(wire.reply(&request, &content))).await);
                continue;
            }
            Outgoing::Broadcast(kind, content) => (kind, content),
            Outgoing::Stream(name, mut text) => {
                // Waiting gathers nothing if another kind of message comes next.
                held_back = gather(&mut messages, name, &mut text);
                if held_back.is_none() {
                    sleep(GATHERING).await;
                    held_back = gather(&mut messages, name, &mut text);
                }
                ("stream", json!({ "name": name, "text": text }))
            }
        };
        drop(
            iopub
                .send(wire.broadcast(kind, Some(&request), &content))
                .await,
        );
        sent = (sent + 1) % BURST;
        if sent == 0 {
            sleep(PAUSE).await;
        }
    }
}

async fn next_message(
    held_back: Option<Queued>,
    messages: &mut Receiver<Queued>,
) -> Option<Queued> {
    match held_back {
        None => messages.recv().await,
        held => held,
    }
}

/// Adds the waiting text of the same stream, and gives the first other message.
fn gather(messages: &mut Receiver<Queued>, name: &str, text: &mut String) -> Option<Queued> {
    for _ in 0..QUEUE_LENGTH {
        match messages.try_recv().ok()? {
            (_, Outgoing::Stream(stream, more)) if stream == name => text.push_str(&more),
            other => return Some(other),
        }
    }
    None
}

/// Returns once the front end that started the kernel has died, if it asked for that.
async fn parent_ended() {
    #[cfg(unix)]
    if std::env::var_os("JPY_PARENT_PID").is_some() {
        let parent = std::os::unix::process::parent_id();
        while std::os::unix::process::parent_id() == parent {
            sleep(Duration::from_secs(1)).await;
        }
        return;
    }
    std::future::pending().await
}
