//! A message as frames: its route, a delimiter, a signature, and four parts in JSON.

use std::time::SystemTime;

use bytes::Bytes;
use hmac_sha256::HMAC;
use serde_json::{Value as Json, json};
use zeromq::ZmqMessage;

use super::interrupts::Timestamps;

pub const PROTOCOL_VERSION: &str = "5.3";

const DELIMITER: &[u8] = b"<IDS|MSG>";

/// A message from a front end.
#[derive(Clone)]
pub struct Request {
    /// The frames that take a reply back to its sender.
    route: Vec<Bytes>,
    header: Json,
    pub content: Json,
    pub timestamps: Timestamps,
}

impl Request {
    pub fn kind(&self) -> &str {
        self.header["msg_type"].as_str().unwrap_or_default()
    }

    /// A field of its content, or an empty text.
    pub fn text(&self, name: &str) -> &str {
        self.content[name].as_str().unwrap_or_default()
    }

    pub fn flag(&self, name: &str, default: bool) -> bool {
        self.content[name].as_bool().unwrap_or(default)
    }
}

/// The key and the name of one run of the kernel.
pub struct Wire {
    key: String,
    session: String,
}

pub fn unique_name() -> String {
    hex::encode(rand::random::<[u8; 16]>())
}

impl Wire {
    pub fn new(key: String) -> Self {
        Self {
            key,
            session: unique_name(),
        }
    }

    /// `None` if messages are not signed.
    fn digest(&self, parts: &[Bytes]) -> Option<HMAC> {
        let mut digest = HMAC::new(&self.key);
        parts.iter().for_each(|part| digest.update(part));
        (!self.key.is_empty()).then_some(digest)
    }

    /// `None` for a message that is malformed or wrongly signed. Nothing is parsed before its signature holds.
    pub fn decode(&self, message: ZmqMessage) -> Option<Request> {
        let frames = message.into_vec();
        let (route, rest) = frames.split_at(frames.iter().position(|frame| frame == DELIMITER)?);
        let [_, signature, parts @ ..] = rest.first_chunk::<6>()?;
        if let Some(digest) = self.digest(parts) {
            let claimed = hex::decode(signature).ok()?.try_into().ok()?;
            digest.finalize_verify(&claimed).then_some(())?;
        }
        let object = |part: &Bytes| serde_json::from_slice(part).ok().filter(Json::is_object);
        let header = object(&parts[0])?;
        let date = (header["date"].as_str()).and_then(|date| humantime::parse_rfc3339(date).ok());
        Some(Request {
            route: route.to_vec(),
            header,
            timestamps: Timestamps::on_arrival(date),
            content: object(&parts[3])?,
        })
    }

    /// To the sender of a request.
    pub fn reply(&self, request: &Request, content: &Json) -> ZmqMessage {
        let kind = request.kind().replace("_request", "_reply");
        self.encode(request.route.clone(), &kind, Some(request), content)
    }

    /// To every front end.
    pub fn broadcast(&self, kind: &str, parent: Option<&Request>, content: &Json) -> ZmqMessage {
        self.encode(vec![kind.to_owned().into()], kind, parent, content)
    }

    fn encode(
        &self,
        route: Vec<Bytes>,
        kind: &str,
        parent: Option<&Request>,
        content: &Json,
    ) -> ZmqMessage {
        let header = json!({
            "msg_id": unique_name(),
            "session": self.session,
            "username": "algs",
            "date": humantime::format_rfc3339_micros(SystemTime::now()).to_string(),
            "msg_type": kind,
            "version": PROTOCOL_VERSION,
        });
        let nothing = json!({});
        let parts = [
            &header,
            parent.map_or(&nothing, |request| &request.header),
            &nothing,
            content,
        ]
        .map(|part| Bytes::from(part.to_string()));
        let signature = self
            .digest(&parts)
            .map(|digest| hex::encode(digest.finalize()));

        let frames = route
            .into_iter()
            .chain([DELIMITER.into(), signature.unwrap_or_default().into()])
            .chain(parts);
        ZmqMessage::try_from(frames.collect::<Vec<Bytes>>()).expect("a message has frames")
    }
}
