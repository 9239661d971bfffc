//! Lets other work that is ready run before an answer is written, so that answers to requests that
//! arrived together leave together. A proxy on the same machine is then woken once for all of them.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

pub struct Bursts<S> {
    stream: S,
    output: Output,
}

enum Output {
    Flushed,
    Held(BoxFuture<'static, ()>),
    /// Until it is flushed. Held at each try, a write that is blocked would wake itself for ever.
    Released,
}

impl<S> Bursts<S> {
    pub fn new(stream: S) -> Self {
        Self { stream, output: Output::Flushed }
    }

    fn poll_other_work(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        if let Output::Flushed = self.output {
            self.output = Output::Held(tokio::task::yield_now().boxed());
        }
        if let Output::Held(other_work) = &mut self.output {
            ready!(other_work.poll_unpin(cx));
        }
        self.output = Output::Released;
        Poll::Ready(())
    }
}

impl<S: AsyncRead + Unpin> AsyncRead for Bursts<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let before = buffer.filled().len();
        ready!(Pin::new(&mut self.stream).poll_read(cx, buffer))?;
        // hyper takes the end of input for a hang-up, and would drop the answer that is held.
        if matches!(self.output, Output::Held(_)) && buffer.filled().len() == before {
            cx.waker().wake_by_ref();
            return Poll::Pending;
        }
        Poll::Ready(Ok(()))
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
        ready!(self.poll_other_work(cx));
        Pin::new(&mut self.stream).poll_write_vectored(cx, parts)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        ready!(Pin::new(&mut self.stream).poll_flush(cx))?;
        self.output = Output::Flushed;
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(cx)
    }
}

#[cfg(test)]
mod tests {
    use tokio::io::AsyncWriteExt;

    use super::*;

    #[tokio::test]
    async fn each_answer_is_held_once() {
        let mut stream = Bursts::new(tokio::io::sink());
        for _ in 0..2 {
            assert!(stream.write(b"one").now_or_never().is_none());
            stream.write_all(b"one").await.unwrap();
            assert!(stream.write(b"more").now_or_never().is_some());
            stream.flush().await.unwrap();
        }
    }
}
