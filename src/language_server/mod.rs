//! A language server on the same compiler. Each request compiles the scene anew, which takes about a millisecond.

mod completion;
mod diagnostics;
mod documents;
mod hover;
mod navigation;
mod outline;
mod positions;
mod transport;

use std::io::{self, BufRead, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use documents::{Documents, Open};

/// Why a request has no answer.
struct Refusal(ErrorCode, String);

type Answer = Result<Value, Refusal>;

fn field<T: DeserializeOwned>(params: &Value, pointer: &str) -> Result<T, Refusal> {
    let found = T::deserialize(params.pointer(pointer).unwrap_or(&Value::Null));
    found.map_err(|error| Refusal(ErrorCode::InvalidParams, format!("{pointer}: {error}")))
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    New,
    Serving,
    ShutDown,
}

#[derive(Default)]
struct Server {
    phase: Phase,
    documents: Documents,
}

/// Serves until `exit` or the end of the input, and tells whether `shutdown` came first.
pub fn serve(input: &mut impl BufRead, output: &mut impl Write) -> io::Result<bool> {
    let mut server = Server::default();
    while let Some(body) = transport::read(input)? {
        match serde_json::from_slice(&body) {
            Ok(Message::Request(request)) => Message::from(server.respond(request)).write(output)?,
            Ok(Message::Notification(note)) if note.method == "exit" => break,
            Ok(Message::Notification(note)) if server.phase == Phase::Serving => {
                let noted = catch_unwind(AssertUnwindSafe(|| server.note(&note)));
                for params in noted.ok().and_then(Result::ok).unwrap_or_default() {
                    Message::from(Notification::new("textDocument/publishDiagnostics".into(), params))
                        .write(output)?;
                }
            }
            Ok(_) => {}
            Err(_) => transport::reject(&body, output)?,
        }
    }
    Ok(server.phase == Phase::ShutDown)
}

impl Server {
    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let broken = |_| Err(Refusal(ErrorCode::InternalError, format!("`{method}` failed")));
        match catch_unwind(AssertUnwindSafe(|| self.answer(&method, &params))).unwrap_or_else(broken) {
            Ok(result) => Response::new_ok(id, result),
            Err(Refusal(code, message)) => Response::new_err(id, code as i32, message),
        }
    }

    fn answer(&mut self, method: &str, params: &Value) -> Answer {
        let handler: fn(&mut Open, &Value) -> Answer = match (self.phase, method) {
            (Phase::New, "initialize") => {
                self.documents.set_roots(params);
                self.phase = Phase::Serving;
                return Ok(capabilities());
            }
            (Phase::New, _) => {
                return Err(Refusal(ErrorCode::ServerNotInitialized, "`initialize` comes first".into()));
            }
            (Phase::ShutDown, _) | (_, "initialize") => {
                return Err(Refusal(ErrorCode::InvalidRequest, format!("it is too late for `{method}`")));
            }
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                return Ok(Value::Null);
            }
            (_, "textDocument/completion") => completion::complete,
            (_, "textDocument/hover") => hover::hover,
            (_, "textDocument/codeAction") => diagnostics::quick_fixes,
            (_, "textDocument/definition") => navigation::definition,
            (_, "textDocument/references") => navigation::references,
            (_, "textDocument/prepareRename") => navigation::prepare_rename,
            (_, "textDocument/rename") => navigation::rename,
            (_, "textDocument/documentSymbol") => outline::symbols,
            (_, "textDocument/semanticTokens/full") => outline::tokens,
            (_, "textDocument/documentColor") => outline::colors,
            (_, "textDocument/colorPresentation") => outline::color_spelling,
            (_, "textDocument/formatting") => outline::formatting,
            _ => return Err(Refusal(ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
        };
        let uri: String = field(params, "/textDocument/uri")?;
        self.documents.open(&uri).map_or(Ok(Value::Null), |mut open| handler(&mut open, params))
    }

    /// Takes a notification in, and gives the diagnostics to publish.
    fn note(&mut self, Notification { method, params }: &Notification) -> Result<Vec<Value>, Refusal> {
        let uri: String = field(params, "/textDocument/uri").unwrap_or_default();
        let version = field(params, "/textDocument/version").unwrap_or_default();
        let mut published = Vec::new();
        match method.as_str() {
            "textDocument/didOpen" => {
                self.documents.set(&uri, &field::<String>(params, "/textDocument/text")?, version)
            }
            "textDocument/didChange" => {
                self.documents.change(&uri, field(params, "/contentChanges")?, version)
            }
            "textDocument/didClose" => {
                self.documents.close(&uri);
                published.push(json!({ "uri": uri, "diagnostics": [] }));
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {}
            _ => return Ok(published),
        }
        published.extend(self.documents.affected_by(&uri).map(|mut open| diagnostics::published(&mut open)));
        Ok(published)
    }
}

fn capabilities() -> Value {
    json!({
        "serverInfo": { "name": "fracc", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": 2, "save": true },
            "completionProvider": { "triggerCharacters": [":", "{"] },
            "hoverProvider": true,
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
            "definitionProvider": true,
            "referencesProvider": true,
            "renameProvider": { "prepareProvider": true },
            "documentSymbolProvider": true,
            "semanticTokensProvider": {
                "full": true,
                "legend": { "tokenTypes": outline::TOKEN_TYPES, "tokenModifiers": outline::TOKEN_MODIFIERS },
            },
            "colorProvider": true,
            "documentFormattingProvider": true,
        },
    })
}
