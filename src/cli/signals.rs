//! Ctrl-C, SIGTERM and SIGHUP. They end the process at once, except during work that can give partial results:
//! there the first one only asks the work to stop.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex, PoisonError};

use crate::CancelToken;

static IS_DEFERRED: AtomicBool = AtomicBool::new(false);
static INTERRUPTION: LazyLock<CancelToken> = LazyLock::new(CancelToken::new);
static UNFINISHED_FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

pub(super) fn is_interrupted() -> bool {
    INTERRUPTION.is_cancelled()
}

pub(super) fn token() -> CancelToken {
    INTERRUPTION.clone()
}

/// Runs work that ends when the [`token`] is cancelled.
pub(super) fn deferred<T>(work: impl FnOnce() -> T) -> T {
    let was_deferred = IS_DEFERRED.swap(true, Ordering::SeqCst);
    let result = work();
    IS_DEFERRED.store(was_deferred, Ordering::SeqCst);
    result
}

/// Runs `work`. If a signal ends the process meanwhile, the file is removed.
pub(super) fn removing<T>(path: PathBuf, work: impl FnOnce() -> T) -> T {
    let files = || UNFINISHED_FILES.lock().unwrap_or_else(PoisonError::into_inner);
    files().push(path.clone());
    let result = work();
    files().retain(|other| *other != path);
    result
}

/// The signals that ask a run to end. One that was inherited as ignored, as under `nohup`, stays ignored.
#[cfg(unix)]
pub(super) fn heeded() -> impl Iterator<Item = i32> {
    let is_ignored = |signal: i32| {
        // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action) == 0
                && action.sa_sigaction == libc::SIG_IGN
        }
    };
    [libc::SIGINT, libc::SIGTERM, libc::SIGHUP].into_iter().filter(move |&signal| !is_ignored(signal))
}

/// If this fails, signals keep their usual effect.
#[cfg(unix)]
pub(super) fn watch() {
    use std::time::{Duration, Instant};

    /// `timeout` and job launchers signal a process and then its group, which is one request.
    const ECHO: Duration = Duration::from_millis(100);

    _ = std::thread::Builder::new().spawn(|| {
        let Ok(mut signals) = signal_hook::iterator::Signals::new(heeded()) else { return };
        let mut first: Option<Instant> = None;
        for _ in signals.forever() {
            match first {
                None if IS_DEFERRED.load(Ordering::SeqCst) => {
                    first = Some(Instant::now());
                    INTERRUPTION.cancel();
                }
                Some(first) if first.elapsed() < ECHO => {}
                _ => {
                    let files = UNFINISHED_FILES.lock().unwrap_or_else(PoisonError::into_inner);
                    files.iter().for_each(|path| _ = std::fs::remove_file(path));
                    signal_hook::low_level::exit(super::Exit::Interrupted as i32);
                }
            }
        }
    });
}

#[cfg(not(unix))]
pub(super) fn watch() {}
