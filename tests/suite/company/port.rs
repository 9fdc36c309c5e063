//! A loopback port for a service that goes down and comes back.

use std::net::SocketAddr;

use tokio::net::TcpSocket;

/// Bound but not listening: connections are refused, and no other test is handed the port.
/// A service that sets `SO_REUSEADDR`, as servers do, can still listen on it.
pub struct ReservedPort {
    pub address: SocketAddr,
    _socket: TcpSocket,
}

impl ReservedPort {
    pub fn new() -> Self {
        let socket = TcpSocket::new_v4().unwrap();
        socket.set_reuseaddr(true).unwrap();
        socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
        Self { address: socket.local_addr().unwrap(), _socket: socket }
    }
}
