//! Progress on a terminal: a bar for a batch, and the best objective so far for one long search.

use crate::output::significant;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use latwave::Monitor;
use std::io::IsTerminal;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// Work that ends sooner shows nothing.
const DELAY: Duration = Duration::from_millis(500);
const REFRESH: Duration = Duration::from_millis(100);

/// Runs `work`, which advances the bar as it finishes each of `count` problems.
pub fn showing<T>(count: usize, monitor: &Monitor, work: impl FnOnce(&ProgressBar) -> T) -> T {
    let bar = ProgressBar::with_draw_target(Some(count as u64), ProgressDrawTarget::hidden());
    if !std::io::stderr().is_terminal() {
        return work(&bar);
    }
    let template = match count {
        1 => "{spinner} {elapsed} {wide_msg}",
        _ => "{wide_bar} {human_pos} of {human_len}, {eta} left",
    };
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style);
    }
    let (running, ended) = channel::<()>();
    let result = std::thread::scope(|scope| {
        let bar = &bar;
        scope.spawn(move || {
            if ended.recv_timeout(DELAY) != Err(RecvTimeoutError::Timeout) {
                return;
            }
            bar.set_draw_target(ProgressDrawTarget::stderr());
            while ended.recv_timeout(REFRESH) == Err(RecvTimeoutError::Timeout) {
                if let Some(progress) = monitor.progress() {
                    let best = Some(progress.objective).filter(|objective| objective.is_finite());
                    let best = best.map_or("none yet".into(), significant);
                    bar.set_message(format!(
                        "{}: best objective {best}; Ctrl-C ends with it",
                        progress.method
                    ));
                }
                bar.tick();
            }
        });
        let result = work(bar);
        drop(running);
        result
    });
    bar.finish_and_clear();
    result
}
