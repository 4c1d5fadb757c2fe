//! Ending on a signal without leaving a half-written file.

use crate::output::abandon;

#[cfg(unix)]
pub fn clean_up_on_signal() {
    use std::io::{IsTerminal, Write};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

    // `nohup` takes the terminal away, and its job must outlive the hang-up.
    let hang_up = std::io::stderr().is_terminal().then_some(SIGHUP);
    let caught = [SIGINT, SIGTERM, SIGXFSZ].into_iter().chain(hang_up);
    let Ok(mut signals) = signal_hook::iterator::Signals::new(caught) else { return };
    _ = std::thread::Builder::new().stack_size(1 << 16).spawn(move || {
        // A write past the file size limit then fails like one to a full disk.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            let _held = abandon();
            if std::io::stderr().is_terminal() {
                _ = std::io::stderr().write_all(b"\r\x1b[2K"); // wipes the progress bar
            }
            // Dying of the signal itself tells a shell to stop its loop too.
            _ = signal_hook::low_level::emulate_default_handler(signal);
            std::process::exit(128 + signal);
        }
    });
}

#[cfg(not(unix))]
pub fn clean_up_on_signal() {
    _ = ctrlc::set_handler(|| {
        let _held = abandon();
        std::process::exit(130);
    });
}
