//! Configuration held for a few seconds. Revocation and lock-out never go through it.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use crate::platform::clock::Timestamp;
use crate::platform::store::Signals;

const FRESH_FOR: Duration = Duration::from_secs(5);

struct Entry<V> {
    value: Arc<V>,
    loaded_at: Timestamp,
    version: u64,
}

/// Holds only what was found, so asking for names that do not exist cannot grow it.
pub(crate) struct Cache<K, V> {
    entries: RwLock<HashMap<K, Entry<V>>>,
    fresh_for: Duration,
    signals: Option<Arc<Signals>>,
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self { entries: RwLock::default(), fresh_for: FRESH_FOR, signals: None }
    }
}

impl<K: Eq + Hash, V> Cache<K, V> {
    /// Its entries also go stale when this node commits a change of configuration.
    pub fn of_configuration(signals: &Arc<Signals>) -> Self {
        Self { signals: Some(signals.clone()), ..Self::default() }
    }

    /// For what other servers publish, which is not our configuration.
    pub fn fresh_for(fresh_for: Duration) -> Self {
        Self { fresh_for, ..Self::default() }
    }

    fn version(&self) -> u64 {
        self.signals.as_deref().map_or(0, Signals::configuration_version)
    }

    pub fn forget_stale(&self, now: Timestamp) {
        let mut entries = self.entries.write().unwrap_or_else(PoisonError::into_inner);
        entries.retain(|_, entry| now.since(entry.loaded_at) < self.fresh_for);
    }

    pub fn get(&self, key: &K, now: Timestamp) -> Option<Arc<V>> {
        let entries = self.entries.read().unwrap_or_else(PoisonError::into_inner);
        let Entry { value, loaded_at, version } = entries.get(key)?;
        let is_recent = (*loaded_at..*loaded_at + self.fresh_for).contains(&now);
        (is_recent && *version == self.version()).then(|| value.clone())
    }

    /// However old it is.
    pub fn last(&self, key: &K) -> Option<Arc<V>> {
        let entries = self.entries.read().unwrap_or_else(PoisonError::into_inner);
        entries.get(key).map(|entry| entry.value.clone())
    }

    pub fn put(&self, key: K, value: V, now: Timestamp) -> Arc<V> {
        let value = Arc::new(value);
        self.entries
            .write()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(key, Entry { value: value.clone(), loaded_at: now, version: self.version() });
        value
    }

    pub fn remove(&self, key: &K) {
        self.entries.write().unwrap_or_else(PoisonError::into_inner).remove(key);
    }
}
