//! Holds a short answer until other work that is ready has run, so that answers to requests that
//! arrived together leave together. A proxy on the same machine is then woken once for all of them.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll, Waker, ready};

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

const MOST_HELD_BYTES: usize = 4 << 10;

pub struct Bursts<S: AsyncWrite + Unpin> {
    stream: S,
    /// A copy, since hyper drops what is left in its own buffer when it gives up.
    held: Vec<u8>,
    other_work: Option<BoxFuture<'static, ()>>,
}

impl<S: AsyncWrite + Unpin> Bursts<S> {
    pub fn new(stream: S) -> Self {
        Self { stream, held: Vec::new(), other_work: None }
    }

    fn poll_release(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.other_work = None;
        while !self.held.is_empty() {
            match ready!(Pin::new(&mut self.stream).poll_write(cx, &self.held))? {
                0 => return Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
                written => self.held = self.held.get(written..).unwrap_or_default().to_vec(),
            }
        }
        Poll::Ready(Ok(()))
    }
}

/// hyper gives up without a flush when, for one, the caller closes its half meanwhile.
impl<S: AsyncWrite + Unpin> Drop for Bursts<S> {
    fn drop(&mut self) {
        drop(self.poll_release(&mut Context::from_waker(Waker::noop())));
    }
}

impl<S: AsyncRead + AsyncWrite + Unpin> AsyncRead for Bursts<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(cx, buffer)
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for Bursts<S> {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(cx, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        parts: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        ready!(self.poll_release(cx))?;
        let length = parts.iter().map(|part| part.len()).sum();
        if length > MOST_HELD_BYTES {
            return Pin::new(&mut self.stream).poll_write_vectored(cx, parts);
        }
        self.held.reserve_exact(length);
        parts.iter().for_each(|part| self.held.extend_from_slice(part));
        self.other_work = Some(tokio::task::yield_now().boxed());
        Poll::Ready(Ok(length))
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        if let Some(other_work) = &mut self.other_work {
            ready!(other_work.poll_unpin(cx));
        }
        ready!(self.poll_release(cx))?;
        Pin::new(&mut self.stream).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.poll_release(cx))?;
        Pin::new(&mut self.stream).poll_shutdown(cx)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use futures_util::future::try_join;
    use tokio::io::{AsyncReadExt, AsyncWriteExt, BufWriter};
    use tokio::time::timeout;

    use super::*;

    #[tokio::test]
    async fn short_and_long_writes_arrive_whole_and_in_order_through_a_narrow_pipe() {
        let (mut caller, stream) = tokio::io::duplex(7);
        let sizes = [(b'a', 20), (b'b', 1), (b'c', MOST_HELD_BYTES + 50), (b'd', MOST_HELD_BYTES)];
        let (parts, mut arrived) = (sizes.map(|(byte, size)| vec![byte; size]), Vec::new());
        let send = async {
            let mut stream = Bursts::new(stream);
            for part in &parts {
                stream.write_all(part).await.unwrap();
                assert!(stream.held.len() <= MOST_HELD_BYTES);
            }
            stream.shutdown().await.unwrap();
            assert_eq!(stream.held.capacity(), 0);
        };
        tokio::join!(send, caller.read_to_end(&mut arrived)).1.unwrap();
        assert_eq!(arrived, parts.concat());
    }

    #[tokio::test(start_paused = true)]
    async fn flush_and_shutdown_reach_the_caller_through_a_stream_that_buffers() {
        for buffer in [1, 100] {
            let (mut caller, stream) = tokio::io::duplex(7);
            let mut stream = Bursts::new(BufWriter::with_capacity(buffer, stream));
            let mut arrived = [0; 50];
            stream.write_all(&[b'a'; 50]).await.unwrap();
            let both = try_join(stream.flush(), caller.read_exact(&mut arrived));
            timeout(Duration::from_secs(1), both).await.unwrap().unwrap();
            assert_eq!(arrived, [b'a'; 50]);

            stream.shutdown().await.unwrap();
            assert_eq!(caller.read(&mut arrived).now_or_never().unwrap().unwrap(), 0);
        }
    }

    #[tokio::test]
    async fn stream_that_takes_nothing_more_is_an_error() {
        let mut stream = Bursts::new(io::Cursor::new(vec![0; 3].into_boxed_slice()));
        stream.write_all(b"longer").await.unwrap();
        assert_eq!(stream.flush().await.unwrap_err().kind(), io::ErrorKind::WriteZero);
    }
}
