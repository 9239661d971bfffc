//! Ends a connection whose request is answered before its body has arrived.
//!
//! hyper would skip a short rest and begin the next request with the answer still unsent, so a
//! caller that never reads could pile up answers without end. After a long rest it would close
//! without a word, and the caller's next request would be lost.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, Waker, ready};

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::Request;
use axum::http::{HeaderValue, Version, header};
use axum::response::Response;
use hyper::body::{Frame, Incoming, SizeHint};

pub struct BodyProgress {
    is_whole: Arc<AtomicBool>,
    version: Version,
}

struct Watched {
    body: Incoming,
    /// Taken at the body's end, or at an error, after which the body merely seems to end.
    is_whole: Option<Arc<AtomicBool>>,
}

pub fn watch(request: Request<Incoming>) -> (Request, BodyProgress) {
    let is_whole = Arc::new(AtomicBool::new(request.body().is_end_stream()));
    let progress = BodyProgress { is_whole: is_whole.clone(), version: request.version() };
    (request.map(|body| Body::new(Watched { body, is_whole: Some(is_whole) })), progress)
}

impl BodyProgress {
    pub fn close_unless_whole(&self, mut response: Response) -> Response {
        if !self.is_whole.load(Relaxed) {
            response.headers_mut().insert(header::CONNECTION, HeaderValue::from_static("close"));
            // Otherwise hyper adds `keep-alive` for an HTTP/1.0 caller that asked for it.
            *response.version_mut() = self.version;
        }
        response
    }
}

impl HttpBody for Watched {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<hyper::Result<Frame<Bytes>>>> {
        let frame = ready!(Pin::new(&mut self.body).poll_frame(cx));
        let has_failed = matches!(frame, Some(Err(_)));
        let is_over = has_failed || frame.is_none() || self.body.is_end_stream();
        if let Some(is_whole) = self.is_whole.take_if(|_| is_over) {
            is_whole.store(!has_failed, Relaxed);
        }
        Poll::Ready(frame)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

/// A short body of stated length may have come with its head, and need not cost the connection.
impl Drop for Watched {
    fn drop(&mut self) {
        if self.is_whole.is_some() {
            drop(Pin::new(self).poll_frame(&mut Context::from_waker(Waker::noop())));
        }
    }
}
