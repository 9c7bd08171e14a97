//! The Jupyter kernel: a `Session` behind version 5.3 of the messaging protocol.
//!
//! - `connection`, `wire`: where to listen, and how a message is framed and signed;
//! - `outbox`, `outputs`: what is sent, and how values, figures and progress are shown;
//! - `assistance`, `requests`: the answers, which come from a thread that owns the session;
//! - `interrupts`: which cell an interrupt stops;
//! - `sockets`: the five sockets, which stay responsive while that thread works;
//! - `install`: the kernel's registration.

mod assistance;
mod connection;
mod install;
mod interrupts;
mod outbox;
mod outputs;
mod requests;
mod sockets;
mod wire;

pub use install::install;
pub use sockets::serve;
