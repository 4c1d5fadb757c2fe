//! What one picture can hand on to the next.

use std::any::Any;
use std::sync::{Arc, Mutex};

use super::Control;
use crate::locking::lock;

type Entry = (Vec<u64>, Arc<dyn Any + Send + Sync>);

/// Trap masks and reference orbits, for the frames of an animation or the renders of a preview.
///
/// It keeps what the last two pictures used, so it does not grow with their number.
#[derive(Default)]
pub struct Cache(Mutex<[Vec<Entry>; 2]>);

impl Cache {
    pub(super) fn next_picture(&self) {
        let [recent, older] = &mut *lock(&self.0);
        *older = std::mem::take(recent);
    }

    /// `key` must hold all that decides the value.
    pub(super) fn get<T: Any + Send + Sync>(
        &self,
        key: Vec<u64>,
        control: &Control,
        make: impl FnOnce() -> T,
    ) -> Arc<T> {
        let known = lock(&self.0)
            .iter()
            .flatten()
            .filter(|entry| entry.0 == key)
            .find_map(|entry| entry.1.clone().downcast().ok());
        let value = known.unwrap_or_else(|| Arc::new(make()));
        // A cancelled job may have left it half made.
        if !control.is_cancelled() {
            lock(&self.0)[0].push((key, value.clone()));
        }
        value
    }
}
