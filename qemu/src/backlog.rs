//! Lets a forwarded port take a burst of calls.
//!
//! QEMU listens on the host with a *backlog* of one: only so many calls may wait for it to accept them. The host
//! ignores the rest of a burst, and those callers try again after as much as a second or two. No option of QEMU's
//! changes that. But Linux lets a process copy a descriptor of its child's, and listening on the copy sets the socket's
//! backlog anew.

/// Gives the longest backlog to the sockets with which `qemu`, a child of this process, listens on this TCP `port`.
/// Where the host does not allow that, they stay as they are.
pub fn lengthen_backlog(qemu: u32, port: u16) {
    #[cfg(target_os = "linux")]
    let _ = linux::lengthen(qemu, port);
    #[cfg(not(target_os = "linux"))]
    let _ = (qemu, port);
}

#[cfg(target_os = "linux")]
mod linux {
    use std::net::TcpListener;
    use std::{fs, io};

    use rustix::net::{listen, sockopt};
    use rustix::process::{Pid, PidfdFlags, PidfdGetfdFlags, pidfd_getfd, pidfd_open};

    pub fn lengthen(qemu: u32, port: u16) -> io::Result<()> {
        let process = pidfd_open(Pid::from_raw(qemu as i32).ok_or(io::ErrorKind::NotFound)?, PidfdFlags::empty())?;
        let entries = fs::read_dir(format!("/proc/{qemu}/fd"))?.flatten();
        let numbers = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        let copies = numbers.filter_map(|number| pidfd_getfd(&process, number, PidfdGetfdFlags::empty()).ok());
        for listener in copies.filter(|copy| sockopt::socket_acceptconn(copy) == Ok(true)).map(TcpListener::from) {
            if listener.local_addr().is_ok_and(|address| address.port() == port) {
                listen(&listener, libc::SOMAXCONN)?;
            }
        }
        Ok(())
    }
}
