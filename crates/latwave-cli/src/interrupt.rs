//! Ctrl-C. The first ends the searches with their best vectors, and the second ends the process.
//!
//! A shell stops a loop only if its child dies by SIGINT: one that exits has, as the shell sees it, dealt
//! with the key. So after the terminal's Ctrl-C the command writes its result and then dies by the signal.
//! Another program that sends SIGINT wants the result, and gets the exit status 130.

use latwave::Monitor;
use std::sync::{Arc, OnceLock};

static MONITOR: OnceLock<Arc<Monitor>> = OnceLock::new();

/// The monitor that Ctrl-C cancels from now on.
pub fn cancel_on_ctrl_c() -> Arc<Monitor> {
    let monitor = MONITOR.get_or_init(Arc::default).clone();
    system::install();
    monitor
}

/// Cancels the monitor, and tells whether it was cancelled already. It touches only atomics.
fn cancel() -> bool {
    MONITOR.get().is_none_or(|monitor| {
        let again = monitor.is_cancelled();
        monitor.cancel();
        again
    })
}

pub use system::die_if_typed;

#[cfg(unix)]
#[expect(unsafe_code, reason = "only the system's own interface tells who sent a signal")]
mod system {
    use crate::failure::INTERRUPTED;
    use libc::{SIGINT, c_int, c_void, sigaction, siginfo_t};
    use std::ptr::{null, null_mut};
    use std::sync::atomic::{AtomicBool, Ordering};

    static TYPED: AtomicBool = AtomicBool::new(false);

    extern "C" fn handle(_: c_int, signal: *mut siginfo_t, _: *mut c_void) {
        // SAFETY: with SA_SIGINFO the system passes a valid record.
        let (code, sender) = unsafe { ((*signal).si_code, (*signal).si_pid()) };
        // Linux gives what the kernel sends a positive code, since a process outside a container has the
        // id 0 there too. Elsewhere only the kernel has that id.
        let typed = if cfg!(target_os = "linux") { code > 0 } else { sender == 0 };
        TYPED.fetch_or(typed, Ordering::Relaxed);
        if super::cancel() {
            die_if_typed();
            // SAFETY: it may be called in a handler, and does not return.
            unsafe { libc::_exit(INTERRUPTED.into()) }
        }
    }

    /// If that fails, Ctrl-C still ends the process, only without the best vector so far.
    pub fn install() {
        // SAFETY: all zeros are a valid action, each pointer is null or to one, and the handler calls only
        // functions that are safe in a handler.
        unsafe {
            let mut action: sigaction = std::mem::zeroed();
            // A shell's background jobs inherit "ignore", so that Ctrl-C reaches only the foreground.
            if sigaction(SIGINT, null(), &mut action) == 0 && action.sa_sigaction != libc::SIG_IGN {
                action.sa_sigaction = handle as *const () as usize;
                action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART | libc::SA_NODEFER;
                sigaction(SIGINT, &action, null_mut());
            }
        }
    }

    /// Ends the process by SIGINT if the terminal has sent one.
    pub fn die_if_typed() {
        if TYPED.load(Ordering::Relaxed) {
            // SAFETY: neither function takes a pointer, and both may be called in a handler.
            unsafe {
                libc::signal(SIGINT, libc::SIG_DFL);
                libc::raise(SIGINT);
            }
        }
    }
}

#[cfg(not(unix))]
mod system {
    /// If that fails, Ctrl-C still ends the process, only without the best vector so far.
    pub fn install() {
        let _ = ctrlc::set_handler(|| {
            if super::cancel() {
                std::process::exit(crate::failure::INTERRUPTED.into());
            }
        });
    }

    /// Only Unix has death by a signal.
    pub fn die_if_typed() {}
}
