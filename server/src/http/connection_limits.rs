//! How many connections each network has open, so that one cannot take them all.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::{Arc, Mutex, PoisonError};

use ipnet::IpNet;

/// Enough for an office behind one IP address.
const MAX_PER_NETWORK: usize = 2500;

type Counts = Arc<Mutex<HashMap<IpNet, usize>>>;

pub struct ConnectionLimits {
    counts: Counts,
    proxies: Vec<IpNet>,
}

/// Counts until it is dropped.
pub struct Place(Counts, IpNet);

impl ConnectionLimits {
    pub fn new(proxies: &[IpNet]) -> Self {
        Self { counts: Counts::default(), proxies: proxies.to_vec() }
    }

    pub fn admit(&self, peer: IpAddr) -> Option<Place> {
        let peer = peer.to_canonical();
        // One customer is commonly given a whole /48.
        let network = IpNet::new(peer, if peer.is_ipv4() { 32 } else { 48 }).ok()?.trunc();
        let mut counts = self.counts.lock().unwrap_or_else(PoisonError::into_inner);
        let count = counts.entry(network).or_default();
        (*count < MAX_PER_NETWORK || self.proxies.iter().any(|proxy| proxy.contains(&peer))).then(
            || {
                *count += 1;
                Place(self.counts.clone(), network)
            },
        )
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        let mut counts = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(count @ 2..) = counts.remove(&self.1) {
            counts.insert(self.1, count - 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn network_has_a_share_of_the_connections_and_a_proxy_has_no_limit() {
        let connection_limits = ConnectionLimits::new(&["10.0.0.0/8".parse().unwrap()]);
        let admit = |peer: &str| connection_limits.admit(peer.parse().unwrap());
        let mut open: Vec<_> =
            (0..3000).filter_map(|host| admit(&format!("2001:db8:0:{host}::1"))).collect();
        assert_eq!(open.len(), MAX_PER_NETWORK);
        assert!(admit("2001:db8:1::1").is_some());
        open.pop();
        assert!(admit("2001:db8::1").is_some());

        open = (0..3000).filter_map(|_| admit("10.0.0.1")).collect();
        assert_eq!(open.len(), 3000);
        drop(open);
        assert!(connection_limits.counts.lock().unwrap().is_empty());
    }
}
