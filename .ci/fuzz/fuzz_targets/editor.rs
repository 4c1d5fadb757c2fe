//! Any text in an editor's buffer, and any bytes on the wire.
#![no_main]

use fracc::language_server::serve;
use serde_json::json;

const METHODS: [&str; 8] = [
    "completion",
    "hover",
    "codeAction",
    "definition",
    "documentSymbol",
    "semanticTokens/full",
    "documentColor",
    "formatting",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    // With no quotes, the server opens no file of this machine.
    let text = text.replace(['"', '“', '”', '„', '＂'], "'");
    let before = text.split('@').next().unwrap_or_default();
    let position = json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().map(str::len) });
    let document = json!({ "uri": "untitled:scene", "text": text.replacen('@', "", 1) });
    let params = json!({ "textDocument": document, "position": position, "range": { "start": position, "end": position } });
    let messages = [
        json!({ "id": 0, "method": "initialize" }),
        json!({ "method": "textDocument/didOpen", "params": params }),
        json!({ "id": 1, "method": format!("textDocument/{}", METHODS[bytes.len() % METHODS.len()]), "params": params }),
    ];
    let framed = messages
        .map(|message| format!("Content-Length: {}\r\n\r\n{message}", message.to_string().len()))
        .concat();
    serve(&mut (framed + &text).as_bytes(), &mut std::io::sink()).unwrap();
});
