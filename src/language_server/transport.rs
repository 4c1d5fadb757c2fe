//! Messages off the wire. `lsp_server`'s reader stops at a bad header and trusts any length; this one goes on.

use std::io::{self, BufRead, Read, Write};

use lsp_server::ErrorCode;
use serde_json::{Value, json};

const LONGEST_HEADER: u64 = 1 << 16;
const LONGEST_BODY: u64 = 32 << 20;

/// The next message's body, or `None` at the end of the input.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut bytes = Vec::new();
        if input.take(LONGEST_HEADER).read_until(b'\n', &mut bytes)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&bytes).to_ascii_lowercase();
        // The header may follow the remains of a message whose length was wrong.
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok().filter(|&length| length <= LONGEST_BODY);
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            let mut body = Vec::new();
            input.take(length).read_to_end(&mut body)?;
            return Ok(Some(body));
        }
    }
}

/// Answers a body that is not a message.
pub(super) fn reject(body: &[u8], output: &mut impl Write) -> io::Result<()> {
    let (id, code, message) = match serde_json::from_slice::<Value>(body) {
        Ok(value) => {
            (value["id"].clone(), ErrorCode::InvalidRequest, "this is not a JSON-RPC message".to_owned())
        }
        Err(error) => (Value::Null, ErrorCode::ParseError, error.to_string()),
    };
    let text = json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": message } })
        .to_string();
    write!(output, "Content-Length: {}\r\n\r\n{text}", text.len())?;
    output.flush()
}
