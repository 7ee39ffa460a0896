//! Colour, progress, and writing that does not panic on a closed pipe.

use std::fmt::Display;
use std::io::{BufWriter, Write};
use std::sync::mpsc;
use std::time::Duration;

use anstyle::{AnsiColor, Style};
use indicatif::ProgressBar;
use specmatch_engine::Stop;

pub(super) const BOLD: Style = Style::new().bold();
pub(super) const DIM: Style = Style::new().dimmed();
pub(super) const GOOD: Style = AnsiColor::Green.on_default();
pub(super) const BAD: Style = AnsiColor::Red.on_default();
pub(super) const NAME: Style = AnsiColor::Cyan.on_default().bold();
pub(super) const WARNING: Style = AnsiColor::Yellow.on_default().bold();
pub(super) const ERROR: Style = AnsiColor::BrightRed.on_default().bold();

pub(super) fn paint(style: Style, text: impl Display) -> String {
    format!("{style}{text}{style:#}")
}

/// Standard output, with colour only where it is wanted. Flush it at the end.
pub(super) fn text() -> impl Write {
    BufWriter::with_capacity(1 << 16, anstream::stdout().lock())
}

/// Standard output, byte for byte. Flush it at the end.
pub(super) fn raw() -> impl Write {
    BufWriter::with_capacity(1 << 16, std::io::stdout().lock())
}

pub(super) fn json(value: &impl serde::Serialize) -> std::io::Result<()> {
    let mut out = raw();
    serde_json::to_writer(&mut out, value)?;
    writeln!(out)?;
    out.flush()
}

/// A line on standard error. If that is closed, there is nowhere left to say so.
pub(super) fn tell(line: &str) {
    let _ = writeln!(anstream::stderr(), "{line}");
}

pub(super) fn warn(message: &str) {
    tell(&format!("{}: {message}", paint(WARNING, "warning")));
}

/// `1 match`, `2 matches`
pub(super) fn counted(count: usize, [one, many]: [&str; 2]) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// What to say of a list that was cut short.
pub(super) fn cut_short(stop: Stop) -> String {
    let advice = match stop {
        Stop::Limit => return paint(DIM, "There may be more; --limit 0 lists all."),
        Stop::Timeout => "a longer --timeout",
        Stop::Budget | Stop::Cancelled => "--timeout SECONDS",
    };
    paint(WARNING, format!("Incomplete: the search reached its {stop}; {advice} searches further."))
}

/// The first sentence of a documentation comment, and as many more as fit on a line.
pub(super) fn summary(doc: &str) -> String {
    const LINE: usize = 95;
    let paragraph = doc.split("\n\n").next().unwrap_or_default().replace('\n', " ");
    let mut summary = String::new();
    for sentence in paragraph.split_inclusive(". ") {
        if !summary.is_empty() && summary.len() + sentence.trim_end().len() > LINE {
            break;
        }
        summary += sentence;
    }
    summary.trim_end().into()
}

/// Runs `work`, and shows the messages that it sends on a terminal if it takes a while.
pub(super) fn with_progress<T>(work: impl FnOnce(&(dyn Fn(&str) + Sync)) -> T) -> T {
    const QUIET: Duration = Duration::from_millis(400);
    const TICK: Duration = Duration::from_millis(80);
    if !std::io::IsTerminal::is_terminal(&std::io::stderr()) {
        return work(&|_| {});
    }
    let (spinner, (finished, finish)) = (&ProgressBar::hidden(), mpsc::channel::<()>());
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut wait = QUIET;
            while finish.recv_timeout(wait) == Err(mpsc::RecvTimeoutError::Timeout) {
                if spinner.is_hidden() {
                    spinner.set_style(indicatif::ProgressStyle::default_spinner());
                    spinner.set_draw_target(indicatif::ProgressDrawTarget::stderr());
                }
                spinner.tick();
                wait = TICK;
            }
            spinner.finish_and_clear();
        });
        let _finished = finished;
        work(&|message| spinner.set_message(message.to_owned()))
    })
}
