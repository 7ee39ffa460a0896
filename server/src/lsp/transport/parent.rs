//! Notices that the editor has died even if something still holds its pipes open.

/// Returns once the process is gone. Never returns for one that cannot be seen from here, as
/// happens in a container.
#[cfg(unix)]
pub(super) fn death(id: i64) -> impl Future<Output = ()> {
    let is_visible = is_alive(id);
    async move {
        if !is_visible {
            return std::future::pending().await;
        }
        while is_alive(id) {
            tokio::time::sleep(std::time::Duration::from_millis(500)).await;
        }
    }
}

/// Elsewhere, the end of the input is the only sign.
#[cfg(not(unix))]
pub(super) fn death(_: i64) -> impl Future<Output = ()> {
    std::future::pending()
}

#[cfg(unix)]
fn is_alive(id: i64) -> bool {
    use rustix::process::{Pid, test_kill_process};
    let pid = i32::try_from(id).ok().filter(|&id| id > 0).and_then(Pid::from_raw);
    // A dead process keeps its number until its own parent collects it.
    let status = std::fs::read_to_string(format!("/proc/{id}/status")).unwrap_or_default();
    pid.is_some_and(|pid| test_kill_process(pid) != Err(rustix::io::Errno::SRCH))
        && !status.contains("State:\tZ")
}
