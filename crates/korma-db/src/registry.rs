use std::borrow::Borrow;
use std::hash::Hash;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

/// A map that all threads share, for making one salsa input for each key, on demand.
pub(crate) struct Registry<K, V>(Mutex<FxHashMap<K, V>>);

impl<K: Hash + Eq, V: Clone> Registry<K, V> {
    /// `create` runs without the lock. If two threads race, both get the first one's value.
    pub(crate) fn get_or_create<Q>(&self, key: &Q, create: impl FnOnce() -> V) -> V
    where
        Q: Hash + Eq + ToOwned<Owned = K> + ?Sized,
        K: Borrow<Q>,
    {
        if let Some(value) = lock(&self.0).get(key) {
            return value.clone();
        }
        let value = create();
        lock(&self.0).entry(key.to_owned()).or_insert(value).clone()
    }

    pub(crate) fn keys(&self) -> Vec<K>
    where
        K: Clone,
    {
        lock(&self.0).keys().cloned().collect()
    }

    pub(crate) fn clear(&self) {
        lock(&self.0).clear();
    }

    pub(crate) fn values(&self) -> Vec<V> {
        lock(&self.0).values().cloned().collect()
    }
}

impl<K, V> Default for Registry<K, V> {
    fn default() -> Registry<K, V> {
        Registry(Mutex::default())
    }
}

/// Cancellation unwinds through locks, and leaves their data sound.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
