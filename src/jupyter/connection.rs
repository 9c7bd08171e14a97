//! The connection file, in which a front end says where the kernel must listen.

use std::net::Ipv6Addr;
use std::path::Path;

use serde_json::Value as Json;

use crate::control::{Result, bail, ensure, invalid, limits};
use crate::io::read_bytes;

pub struct Connection {
    pub shell: String,
    pub control: String,
    pub iopub: String,
    pub stdin: String,
    pub heartbeat: String,
    /// Empty if messages are not signed.
    pub key: String,
}

impl Connection {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = read_bytes(path, &limits::TEXT_LENGTH)?;
        Self::parse(&bytes).map_err(|error| error.in_file(path))
    }

    /// Nothing has a default, so that the kernel never listens anywhere that it was not told to.
    fn parse(bytes: &[u8]) -> Result<Self> {
        let file: Json = serde_json::from_slice(bytes)
            .map_err(|error| invalid!("it is no connection file: {error}"))?;
        let text = |name: &str| {
            file[name]
                .as_str()
                .ok_or_else(|| invalid!("it has no text `{name}`"))
        };
        let (transport, ip, key) = (text("transport")?, text("ip")?, text("key")?);
        ensure!(!ip.is_empty(), "its `ip` is empty");
        ensure!(
            key.is_empty() || text("signature_scheme")? == "hmac-sha256",
            "its `signature_scheme` must be hmac-sha256"
        );

        let endpoint = |name: &str| {
            let port = file[name]
                .as_u64()
                .and_then(|port| u16::try_from(port).ok())
                .filter(|&port| port > 0);
            let port =
                port.ok_or_else(|| invalid!("its `{name}` must be a port, from 1 to 65535"))?;
            Ok(match transport {
                "tcp" if ip.parse::<Ipv6Addr>().is_ok() => format!("tcp://[{ip}]:{port}"),
                "tcp" => format!("tcp://{ip}:{port}"),
                "ipc" => format!("ipc://{ip}-{port}"),
                _ => bail!("its `transport` must be tcp or ipc"),
            })
        };
        Ok(Self {
            shell: endpoint("shell_port")?,
            control: endpoint("control_port")?,
            iopub: endpoint("iopub_port")?,
            stdin: endpoint("stdin_port")?,
            heartbeat: endpoint("hb_port")?,
            key: key.to_owned(),
        })
    }
}
