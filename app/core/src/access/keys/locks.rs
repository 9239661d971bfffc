//! Who may load or generate keys now.

use std::collections::HashMap;
use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, PoisonError};
use std::time::Duration;

use tokio::sync::{Mutex, OwnedMutexGuard};

use crate::Fault;
use crate::platform::clock::Timestamp;
use crate::platform::ids::TenantId;

/// Without a limit, requests would queue without end behind a database that does not answer.
const PATIENCE: Duration = Duration::from_secs(15);
/// Without a pause, a full disk would have a key generated and thrown away at every load.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(10 * 60);

#[derive(Default)]
pub(crate) struct KeyLocks {
    loading: std::sync::Mutex<HashMap<TenantId, Arc<Mutex<()>>>>,
    /// An RSA key takes a core for a noticeable time, and many tenants can be due at once.
    pub(super) generating: Arc<Mutex<()>>,
    paused_until_millis: AtomicI64,
}

impl KeyLocks {
    pub(super) fn may_rotate(&self, now: Timestamp) -> bool {
        self.paused_until_millis.load(Relaxed) <= now.millis() && self.generating.try_lock().is_ok()
    }

    pub(super) fn pause_rotation(&self, now: Timestamp) {
        self.paused_until_millis.store((now + PAUSE_AFTER_FAILURE).millis(), Relaxed);
    }

    /// One request loads a tenant's keys for all that need them. Other tenants do not wait for it.
    pub(crate) async fn for_loading(&self, tenant: TenantId) -> Result<OwnedMutexGuard<()>, Fault> {
        let lock = {
            let mut loading = self.loading.lock().unwrap_or_else(PoisonError::into_inner);
            loading.retain(|_, lock| Arc::strong_count(lock) > 1);
            loading.entry(tenant).or_default().clone()
        };
        let waited = tokio::time::timeout(PATIENCE, lock.lock_owned()).await;
        waited.map_err(|_| Fault::Database(sqlx::Error::PoolTimedOut))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::platform::random::SystemRandom;

    #[tokio::test(start_paused = true)]
    async fn slow_load_holds_up_only_its_own_tenant_and_not_for_ever() {
        let locks = KeyLocks::default();
        let [slow, other] = [(); 2].map(|()| TenantId::generate(&SystemRandom));
        let held = locks.for_loading(slow).await.unwrap();
        locks.for_loading(other).await.map(drop).unwrap();
        assert!(locks.for_loading(slow).await.unwrap_err().is_temporary());
        drop(held);
        locks.for_loading(slow).await.map(drop).unwrap();
        assert_eq!(locks.loading.lock().unwrap().len(), 1);
    }
}
