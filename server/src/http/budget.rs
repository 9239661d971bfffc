//! The memory that large request bodies share. Without a bound, a thousand callers could each have
//! a megabyte held for them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use axum::body::{Body, HttpBody};
use axum::extract::Request;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use futures_util::{StreamExt, stream};

use super::input::MAX_BODY_BYTES;

/// Enough for a sign-in, which those who use up the budget must not be able to stop.
const FREE_BYTES: usize = 32 << 10;
const SHARED_BYTES: usize = 12 << 20;
/// So that the heaviest body fits, but only one of them.
const MOST_FOR_ONE: usize = 8 << 20;
/// Too short to weigh much more than is free.
const UNMETERED_BYTES: u64 = 512;

/// Estimates the memory that these bytes take once parsed as JSON, where each object and each value
/// is allocated.
fn weight(chunk: &[u8]) -> usize {
    let of = |byte: &u8| match byte {
        b'{' => 640,
        b'[' | b',' => 32,
        _ => 1,
    };
    chunk.iter().map(of).sum()
}

/// A door copies the fields that it hands to the core, and both last until the answer.
fn doors_copy(bytes: usize) -> usize {
    bytes.saturating_sub(FREE_BYTES)
}

#[derive(Default)]
pub struct Budget(Arc<AtomicUsize>);

/// What one request has used. It is given back when the request is answered.
pub struct Share {
    used_by_all: Arc<AtomicUsize>,
    used: AtomicUsize,
    was_refused: AtomicBool,
}

impl Budget {
    /// Counts the body as it arrives, so that merely announcing a large one takes nothing.
    pub fn meter(&self, request: &mut Request) -> Option<Arc<Share>> {
        let size = request.body().size_hint();
        // One that is announced as too large is refused unread.
        let is_too_large = size.lower() > MAX_BODY_BYTES as u64;
        if is_too_large || size.upper().is_some_and(|most| most <= UNMETERED_BYTES) {
            return None;
        }
        let share = Arc::new(Share {
            used_by_all: self.0.clone(),
            used: 0.into(),
            was_refused: false.into(),
        });
        let charged = share.clone();
        let mut arrived = 0;
        let mut weighed = 0;
        let chunks = std::mem::take(request.body_mut()).into_data_stream();
        let chunks = chunks.map(Some).chain(stream::iter([None])).map(move |chunk| {
            let is_whole = chunk.is_none();
            let chunk = chunk.transpose()?.unwrap_or_default();
            (arrived, weighed) = (arrived + chunk.len(), weighed + weight(&chunk));
            // The parsed size is charged only when the body is whole. Otherwise a few stalled bytes
            // could hold the whole budget.
            let held = if is_whole { weighed + doors_copy(arrived) } else { arrived };
            let owed = held.saturating_sub(FREE_BYTES).min(MOST_FOR_ONE);
            charged
                .take(owed - charged.used.load(Relaxed))
                .then_some(chunk)
                .ok_or_else(|| axum::Error::new("no memory for this body"))
        });
        *request.body_mut() = Body::from_stream(chunks);
        Some(share)
    }
}

impl Share {
    fn take(&self, bytes: usize) -> bool {
        let fits = |used: usize| Some(used + bytes).filter(|sum| *sum <= SHARED_BYTES);
        let is_taken = self.used_by_all.fetch_update(Relaxed, Relaxed, fits).is_ok();
        match is_taken {
            true => drop(self.used.fetch_add(bytes, Relaxed)),
            false => self.was_refused.store(true, Relaxed),
        }
        is_taken
    }

    /// The answer, in place of the door's own, if the body was cut off.
    pub fn refusal(&self) -> Option<Response> {
        let text = "Too many large requests are under way. Try again.";
        let refusal = || {
            (StatusCode::SERVICE_UNAVAILABLE, [(header::RETRY_AFTER, "5")], text).into_response()
        };
        self.was_refused.load(Relaxed).then(refusal)
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.used_by_all.fetch_sub(*self.used.get_mut(), Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::http::input::read_body;

    async fn send(budget: &Budget, bytes: usize) -> (bool, Option<Arc<Share>>) {
        send_text(budget, "x".repeat(bytes)).await
    }

    async fn send_text(budget: &Budget, text: String) -> (bool, Option<Arc<Share>>) {
        let mut request = Request::new(Body::from(text));
        let share = budget.meter(&mut request);
        (read_body(request.into_body()).await.is_ok(), share)
    }

    #[tokio::test]
    async fn large_bodies_share_a_bound_that_small_ones_do_not_feel() {
        let budget = Budget::default();
        let mut under_way = Vec::new();
        for _ in 0..6 {
            let (is_read, share) = send(&budget, MAX_BODY_BYTES).await;
            assert!(is_read && share.as_ref().unwrap().refusal().is_none());
            under_way.push(share);
        }
        let (is_read, share) = send(&budget, MAX_BODY_BYTES).await;
        assert!(!is_read);
        assert_eq!(share.unwrap().refusal().unwrap().status(), 503);
        assert!(send(&budget, FREE_BYTES).await.0);

        under_way.pop();
        assert!(send(&budget, MAX_BODY_BYTES).await.0);
    }

    #[tokio::test]
    async fn short_body_counts_as_what_it_swells_to() {
        let budget = Budget::default();
        let objects = |count| r#"{"":0},"#.repeat(count);
        let (is_read, _heaviest) = send_text(&budget, objects(20_000)).await;
        assert!(is_read);
        let (is_read, _heavy) = send_text(&budget, objects(4000)).await;
        assert!(is_read);
        assert!(!send_text(&budget, objects(4000)).await.0);
        assert!(send_text(&budget, objects(40)).await.0);
    }

    #[tokio::test]
    async fn stalled_body_counts_only_as_its_bytes() {
        let budget = Budget::default();
        let begun = stream::iter([Ok::<_, axum::Error>("{".repeat(FREE_BYTES + 100))]);
        let mut request = Request::new(Body::from_stream(begun.chain(stream::pending())));
        let _share = budget.meter(&mut request);
        request.into_body().into_data_stream().next().await.unwrap().unwrap();
        assert_eq!(budget.0.load(Relaxed), 100);
    }
}
